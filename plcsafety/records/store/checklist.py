"""The checklist of a guided run: the operator's answers, notes and photos.

All of it is part of the record's body, so the record's hash also covers the photos.
"""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True, slots=True)
class ChecklistItem:
    """One step of a checklist.

    Attributes:
        step: The step's text in the project.
        answer: None until the operator has answered.
        photo: A JPEG.
    """

    step: str
    answer: bool | None = None
    note: str = ""
    photo: bytes | None = None

    def to_json(self) -> dict[str, Any]:
        photo = self.photo and base64.b64encode(self.photo).decode()
        return {"step": self.step, "answer": self.answer, "note": self.note, "photo": photo}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "ChecklistItem":
        photo = data["photo"] and base64.b64decode(data["photo"])
        return cls(data["step"], data["answer"], data["note"], photo)


@dataclass(frozen=True, slots=True)
class Checklist:
    """All that the operator enters during a guided run. `note` is about the whole run."""

    items: Sequence[ChecklistItem] = ()
    tester: str = ""
    note: str = ""

    def changed(self, index: int, **changes: Any) -> "Checklist":
        """Return a copy in which these fields of one item are replaced."""
        items = [replace(item, **changes) if at == index else item for at, item in enumerate(self.items)]
        return replace(self, items=items)

    def merged_with(self, earlier: "Checklist") -> "Checklist":
        """Add what was entered before the run was paused. A new answer replaces the earlier one."""
        earlier_items = {item.step: item for item in earlier.items}
        items = []
        for new in self.items:
            item = earlier_items.get(new.step, new)
            if new.answer is not None:
                item = replace(item, answer=new.answer)
            items.append(item)
        return Checklist(items, self.tester or earlier.tester, self.note or earlier.note)

    def to_json(self) -> dict[str, Any]:
        items = [item.to_json() for item in self.items]
        return {"items": items, "tester": self.tester, "note": self.note}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Checklist":
        items = [ChecklistItem.from_json(item) for item in data["items"]]
        return cls(items, data["tester"], data["note"])
