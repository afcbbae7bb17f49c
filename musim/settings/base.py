"""The base of every section."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A section of `musim.toml`. It refuses unknown keys, so that a misspelt setting is never ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)
