"""One way to a radius in each file. Each offers a `METHOD`, and `_plan` says when it is tried."""
