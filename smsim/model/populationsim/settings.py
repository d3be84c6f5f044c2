"""settings.yaml, in its old spellings and its new."""

from pathlib import PureWindowsPath
from typing import Annotated, Any

import yaml
from pydantic import AliasChoices, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from smsim.core.errors import InputError, listing
from smsim.io.read import delimited
from smsim.io.read.source import File

LARGEST = 1_000_000  # bytes
# These only say which steps to run and which tables to write, and smsim always does them all.
STEPS = ("models", "run_list")
REPOPULATION = ("repop_control_file_name", "repop_input_table_list")


class Part(BaseModel):
    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True)


Names = Annotated[list[str], BeforeValidator(lambda value: value or [])]


class InputTable(Part):
    tablename: str
    filename: str
    index_col: str | None = None
    rename_columns: Annotated[dict[str, str], BeforeValidator(lambda value: value or {})] = Field(
        {}, validation_alias=AliasChoices("rename_columns", "column_map")
    )
    drop_columns: Names = []


class OutputTable(Part):
    filename: str = ""
    columns: Names = []


class Output(Part):
    household_id: str = "household_id"
    households: OutputTable = OutputTable()
    persons: OutputTable = OutputTable()


class Settings(Part):
    geographies: Annotated[list[str], Field(min_length=1)]
    seed_geography: str
    data_dir: str = "data"
    input_table_list: list[InputTable]
    household_weight_col: str
    household_id_col: str
    total_hh_control: str
    control_file_name: str = "controls.csv"
    max_expansion_factor: Annotated[float, Field(ge=1, allow_inf_nan=False)] | None = None
    rng_base_seed: Annotated[int, Field(ge=0)] | None = None
    output_synthetic_population: Output = Output()

    def table(self, name: str) -> InputTable:
        for table in self.input_table_list:
            if table.tablename == name:
                return table
        raise InputError(f'settings.yaml has no table "{name}" in input_table_list. Add it.')

    def filename(self, table: str) -> str:
        """For "households" or "persons". It is always a CSV file in the output folder."""
        given = PureWindowsPath(getattr(self.output_synthetic_population, table).filename)
        return given.name if given.suffix.lower() == ".csv" else f"synthetic_{table}.csv"

    @property
    def ignored(self) -> list[str]:
        output = self.output_synthetic_population
        parts = [*self.input_table_list, output, output.households, output.persons]
        inner = [key for part in parts for key in part.model_extra or {}]
        return list(dict.fromkeys([*(self.model_extra or {}), *inner]))


def _load(file: File) -> Any:
    text = delimited.decode(file, None, [])
    try:
        # An alias can stand for a huge structure, and no set-up needs many.
        aliases = sum(isinstance(event, yaml.AliasEvent) for event in yaml.parse(text[:LARGEST]))
        if len(text) > LARGEST or aliases > 20:
            raise InputError(f"{file.name} is too large, or has too many aliases. Simplify it.")
        return yaml.safe_load(text)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{file.name} is not valid YAML: {error}. Correct it.") from error


def _require_base_mode(content: dict[str, Any], name: str) -> None:
    steps = [content.get(key) for key in STEPS]
    steps = [found.get("steps") if isinstance(found, dict) else found for found in steps]
    named = [step for found in steps if isinstance(found, list) for step in found]
    repop = [step for step in named if isinstance(step, str) and "repop" in step]
    if repop or (not named and any(key in content for key in REPOPULATION)):
        raise InputError(
            f"{name} asks for PopulationSim's repopulation mode "
            f"({listing(repop or REPOPULATION, 2)}), which smsim does not have. Put the new totals "
            "in the base set-up, and run that."
        )


def read_settings(file: File) -> Settings:
    content = _load(file)
    if not isinstance(content, dict):
        raise InputError(f"{file.name} holds no settings. Give PopulationSim's settings.yaml.")
    _require_base_mode(content, file.name)
    try:
        given = {str(key): value for key, value in content.items() if value is not None}
        settings = Settings.model_validate(given)
    except ValidationError as error:
        faults = [
            f"{' '.join(map(str, fault['loc']))}: {fault['msg']}." for fault in error.errors()[:3]
        ]
        raise InputError(f"{file.name}: {' '.join(faults)} Correct it.") from None
    if settings.seed_geography not in settings.geographies:
        raise InputError(
            f'{file.name}: seed_geography is "{settings.seed_geography}", which is not among the '
            f"geographies, {listing(settings.geographies)}. Correct one of them."
        )
    return settings
