from typing import Any

version: str

# The typed modules beside this one are the only callers.
def __getattr__(name: str) -> Any: ...
