"""How a subsolver joins the portfolio: the traits of a model that it looks at, the terms that it
asks for, and what it is built from.
"""
