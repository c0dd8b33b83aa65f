"""Plain values as TOML."""

import datetime as dt
import json
from typing import Any


def value(item: Any) -> str:
    if isinstance(item, dt.date):
        return item.isoformat()
    if isinstance(item, list):
        return f"[{', '.join(map(value, item))}]"
    return json.dumps(item, ensure_ascii=False).replace("\x7f", "\\u007f")


def to_toml(fields: dict[str, Any], prefix: str = "") -> str:
    plain, tables = [], []
    for key, item in fields.items():
        if isinstance(item, dict):
            tables.append(f"\n[{prefix}{key}]\n{to_toml(item, f'{prefix}{key}.')}")
        elif isinstance(item, list) and item and isinstance(item[0], dict):
            tables += [f"\n[[{prefix}{key}]]\n{to_toml(entry, f'{prefix}{key}.')}" for entry in item]
        elif item is not None:
            plain.append(f"{key} = {value(item)}\n")
    return "".join(plain + tables)
