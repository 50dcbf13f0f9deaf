"""Tables that give each instruction's name the function that translates it."""

import re


class Rules:
    """A rule takes the `Entry`, the operands and then the groups of its pattern, and returns C++ statements."""

    def __init__(self):
        self._rules = []

    def add(self, pattern):
        """Return a decorator that makes a function the rule for the names that match."""

        def register(function):
            self._rules.append((re.compile(pattern), function))
            return function

        return register

    def apply(self, entry, name, operands):
        """Return the C++ for an instruction, or None if no rule here matches its name."""
        for pattern, function in self._rules:
            if found := pattern.fullmatch(name):
                return function(entry, operands, *found.groups())
        return None
