"""Something that may be built: a type of equipment, whose size and place a study decides."""

from typing import Any, ClassVar, TypeVar

from pydantic import model_validator
from pydantic.fields import FieldInfo

from planner.core.errors import InputError
from planner.core.model import AdequacyOnly, Model, canonical

Built = TypeVar("Built", bound=Model)


class Candidate(Model):
    """A candidate also accepts the other keys of the component that it becomes, and lists them as unused."""

    built_as: ClassVar[type[Model]]
    refused: ClassVar[tuple[str, ...]] = ()
    """Keys of that component whose neglect would change the answer too much."""

    @classmethod
    def former_keys(cls) -> dict[str, FieldInfo]:
        return {key: info for key, info in cls.built_as.model_fields.items() if key not in cls.model_fields}

    @model_validator(mode="before")
    @classmethod
    def _without_former_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        former = cls.former_keys()
        for key, value in given.items():
            info = former.get(canonical(key))
            if info and AdequacyOnly in info.metadata and value is not None:
                raise InputError("is for the rows of a system, and not for this candidate", key)
            if canonical(key) in cls.refused and not _is_nothing(value):
                raise InputError("is not for something that is being sized", key)
        return {key: value for key, value in given.items() if canonical(key) not in former}

    def build(self, kind: type[Built], **decided: Any) -> Built:
        """The component, with what the study has decided in place of this candidate's own values."""
        own = {key: getattr(self, key) for key in type(self).model_fields if key in kind.model_fields}
        return kind.model_construct(**own | decided)


def _is_nothing(value: Any) -> bool:
    try:
        return value is None or float(value) == 0
    except (TypeError, ValueError):
        return False
