"""Plugins in a local `.py` file."""

import sys
from hashlib import sha256
from pathlib import Path
from types import ModuleType

from attrs import field, frozen


@frozen
class PluginFile:
    """A file as it was read. Workers run this source, so they need not see the file, and later edits do no harm."""

    path: Path
    source: bytes = field(repr=False)

    @property
    def module_name(self) -> str:
        """Never that of another module, nor that of another version of this file."""
        return f"railplan_file_{sha256(bytes(self.path) + self.source).hexdigest()[:16]}"

    def load(self) -> ModuleType:
        """Run the file, once in each process."""
        name = self.module_name
        if name not in sys.modules:
            module = sys.modules[name] = ModuleType(name)
            module.__file__ = str(self.path)
            try:
                exec(compile(self.source, self.path, "exec", dont_inherit=True), module.__dict__)
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]
