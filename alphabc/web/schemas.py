"""The API's requests and answers, from which its OpenAPI description is made."""

from typing import Annotated, Literal

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field, FiniteFloat

from alphabc.types import Polarity

MOST_REQUEST_BYTES = 96 * 2**20  # a file of about 70 MB, in base64
MOST_POINTS = 5_000_000
MOST_TRACE_POINTS = 1_000_000
MOST_TRACES = 10_000

Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][\w-]{0,63}$", description="A name, never a path.")]
Pairs = Annotated[list[tuple[FiniteFloat, FiniteFloat]], Field(max_length=200)]
Values = Annotated[list[float | None], Field(max_length=MOST_TRACE_POINTS, description="null marks a gap.")]
Axis = Annotated[list[float], Field(max_length=MOST_TRACE_POINTS)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Settings(Strict):
    method: Name = "neural"
    model: Name | None = None
    polarity: Polarity = "auto"


class Marks(Strict):
    """Stretches are [start, end] in x units; anchors are [x, y]."""

    wrong: Pairs = []
    peak: Pairs = []
    baseline: Pairs = []
    anchors: Pairs = []


class Reading(Strict):
    """As the options of `alphabc.read`."""

    x_column: str | None = None
    y_columns: Annotated[tuple[str, ...], Field(max_length=100)] = ()
    orientation: Literal["columns", "rows"] | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None


class Upload(Strict):
    name: Annotated[str, Field(max_length=255, description="Only shown; never opened.")]
    content: Annotated[Base64Bytes, Field(description="The file, in base64.")]
    reading: Reading = Reading()


class OpenRequest(Strict):
    file: Upload
    settings: Settings = Settings()


class OpenedTrace(BaseModel):
    name: str
    axis: int = Field(description="Which of `axes` is its x.")
    y: list[float | None]
    declared: Polarity = Field(description="The polarity that the file states.")
    doubt: float | None = Field(description="The band's area over the corrected trace's.")
    sketch: list[int] = Field(description="Indices of the few points that the 3-D view draws.")
    sketch_baseline: list[float | None]


class Opened(BaseModel):
    summary: str
    cautions: list[str]
    axes: list[list[float]]
    traces: list[OpenedTrace]


class CorrectRequest(Strict):
    y: Values
    x: Axis | None = None
    marks: Marks = Marks()
    settings: Settings = Settings()


class Corrected(BaseModel):
    baseline: list[float | None]
    corrected: list[float | None]
    uncertainty: list[float | None] | None
    polarity: Polarity
    doubt: float | None


class MarkedUpload(Upload):
    fixes: dict[int, Marks] = Field({}, description="By the trace's number in the file, from 0.")


class DownloadRequest(Strict):
    files: Annotated[list[MarkedUpload], Field(min_length=1, max_length=MOST_TRACES)]
    what: Literal["corrected", "baseline", "peaks"]
    format: Literal["csv", "tsv", "xlsx"] = "csv"
    settings: Settings = Settings()


class LabelRequest(CorrectRequest):
    name: Annotated[str, Field(max_length=500)]
    replaces: str | None = Field(
        None, description="An earlier label of the same trace, to delete once this is saved."
    )


class LabelSummary(BaseModel):
    id: str
    name: str
    verdict: str
    points: int
    created: str


class LabelList(BaseModel):
    labels: list[LabelSummary]
    problems: list[str] = Field(description="Files in the folder that are not usable labels.")


class TrainRequest(Strict):
    name: Name
    base: Name = "standard"
    steps: Annotated[int, Field(ge=1, le=20_000)] | None = None


class Training(BaseModel):
    state: Literal["idle", "running", "done", "no gain", "failed", "cancelled"] = "idle"
    name: str = ""
    progress: float = 0.0
    report: list[str] = []


class Info(BaseModel):
    version: str
    models: list[str]
    methods: list[str]
    examples: list[str]
    can_train: bool
    needs_token: bool
    most_request_bytes: int
    most_points: int
    most_traces: int
