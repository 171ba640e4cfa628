"""Reads the scene schema for scripts and tests."""
import json
from pathlib import Path
from typing import Any


def read_definitions(path: Path) -> dict[str, Any]:
    """The definitions of settings, types and families. The keys and values that they share are written out in full."""
    definitions: dict[str, Any] = json.loads(path.read_text())["definitions"]

    def expanded(value: Any) -> Any:
        if isinstance(value, list):
            return [expanded(item) for item in value]
        if not isinstance(value, dict):
            return value
        # Only a shared definition has a dot in its name.
        if "." in (name := value.get("$ref", "").rpartition("/")[2]):
            return expanded(definitions[name])
        plain = {key: expanded(item) for key, item in value.items()}
        # A second type is that of a string with "${", which may stand for any value.
        if isinstance(plain.get("type"), list) and "pattern" in plain:
            plain["type"] = plain["type"][0]
            del plain["pattern"]
        return plain

    return {name: expanded(definition) for name, definition in definitions.items() if "." not in name}
