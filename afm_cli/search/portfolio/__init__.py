"""The default method: subsolvers that take turns and share the best point."""
