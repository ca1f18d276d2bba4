"""What an operator notes beside a checklist's answers. A record holds it whole, photos too, under its hash."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True, slots=True)
class ChecklistItem:
    """`photo` is a JPEG."""

    step: str
    answer: bool | None = None
    note: str = ""
    photo: bytes | None = None

    def to_json(self) -> dict[str, Any]:
        photo = self.photo and base64.b64encode(self.photo).decode()
        return {"step": self.step, "answer": self.answer, "note": self.note, "photo": photo}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "ChecklistItem":
        return cls(data["step"], data["answer"], data["note"], data["photo"] and base64.b64decode(data["photo"]))


@dataclass(frozen=True, slots=True)
class Checklist:
    items: Sequence[ChecklistItem] = ()
    tester: str = ""
    note: str = ""

    def changed(self, index: int, **changes: Any) -> "Checklist":
        items = [replace(item, **changes) if at == index else item for at, item in enumerate(self.items)]
        return replace(self, items=items)

    def upon(self, earlier: "Checklist") -> "Checklist":
        """With what an earlier sitting had, where this says nothing."""
        known = {item.step: item for item in earlier.items}
        items = [known.get(item.step, item) for item in self.items]
        items = [
            old if new.answer is None else replace(old, answer=new.answer)
            for old, new in zip(items, self.items, strict=True)
        ]
        return Checklist(items, self.tester or earlier.tester, self.note or earlier.note)

    def to_json(self) -> dict[str, Any]:
        return {"items": [item.to_json() for item in self.items], "tester": self.tester, "note": self.note}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Checklist":
        return cls([ChecklistItem.from_json(item) for item in data["items"]], data["tester"], data["note"])
