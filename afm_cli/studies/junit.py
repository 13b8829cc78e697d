"""JUnit's XML, which CI services show as a list of tests."""

import re
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree import ElementTree

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Case(NamedTuple):
    group: str
    name: str
    seconds: float
    failure: str | None = None
    error: str | None = None


def junit_xml(title: str, cases: Sequence[Case]) -> bytes:
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name=title, tests=str(len(cases)))
    suite.set("errors", str(sum(bool(case.error) for case in cases)))
    suite.set("failures", str(sum(bool(case.failure and not case.error) for case in cases)))
    suite.set("time", f"{sum(case.seconds for case in cases):.3f}")
    for case in cases:
        names = {"classname": _legal(case.group), "name": _legal(case.name)}
        element = ElementTree.SubElement(suite, "testcase", names, time=f"{case.seconds:.3f}")
        if message := case.error or case.failure:
            kind = "error" if case.error else "failure"
            ElementTree.SubElement(element, kind, message=_legal(message))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _legal(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)
