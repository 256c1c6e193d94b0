"""The API's requests and answers, from which its OpenAPI description is made."""

from typing import Annotated, Literal

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field, FiniteFloat, StrictInt

from alphabc.io.document import ReadOptions
from alphabc.io.preview import Preview
from alphabc.results.transmittance import Quantity
from alphabc.types import Polarity

MOST_REQUEST_BYTES = 96 * 2**20  # a file of about 70 MB, in base64
MOST_OPEN_BYTES = 512 * 2**20  # of the files that the server holds for the page
MOST_POINTS = 12_000_000  # a Raman map of 101 by 101 spectra; it takes about 0.7 GB to correct
MOST_TRACE_POINTS = 1_000_000
MOST_TRACES = 20_000
MOST_PEAKS = 100_000

Format = Literal["csv", "tsv", "xlsx", "jdx", "npz"]
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][\w-]{0,63}$", description="A name, never a path.")]
Pair = tuple[FiniteFloat, FiniteFloat]
Pairs = Annotated[list[Pair], Field(max_length=200)]
Limits = Annotated[
    list[Pair], Field(max_length=MOST_PEAKS, description="Each peak's [start, end], set by hand.")
]
Text = Annotated[str, Field(max_length=500)]
Values = Annotated[list[float | None], Field(max_length=MOST_TRACE_POINTS, description="null marks a gap.")]
Axis = Annotated[list[float], Field(max_length=MOST_TRACE_POINTS)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Blank(Strict):
    """A measured blank, as /api/blank gives it."""

    name: Annotated[str, Field(max_length=255, description="Only shown; never opened.")] = ""
    x: Axis | None = None
    y: Axis
    quantity: Literal["absorbance", "milliabsorbance", "transmittance"] | None = None
    gaps: list[tuple[float, float]] = []


class Settings(Strict):
    method: Name = "neural"
    model: Name | None = None
    polarity: Polarity = "auto"
    kind: Name = "auto"
    humps: Literal["auto", "keep", "remove"] = "auto"
    blank: Blank | None = None
    series: bool = False
    despike: bool = False
    convert: Quantity | None = Field(default=None, description="The command's --as.")
    options: list[Text] = Field(
        default=[], max_length=50, description="The method's own, as NAME=VALUE; never a path."
    )
    mask: Pairs = Field(default=[], description="Ranges of x to leave out of every trace's fit.")
    anchors: Annotated[list[FiniteFloat], Field(max_length=200)] | Pairs = Field(
        default=[], description="For every trace: all as x, or all as [x, y]."
    )


class PeakSettings(Strict):
    threshold: FiniteFloat = 5.0
    min_area: FiniteFloat = Field(default=0.0, description="In percent of all peaks' area.")
    windows: Pairs = Field(default=[], description="Fixed ranges of x, integrated in place of peaks.")


class Marks(Strict):
    """Stretches are [start, end] in x units; anchors are [x, y]."""

    wrong: Pairs = []
    peak: Pairs = []
    baseline: Pairs = []
    anchors: Pairs = []


class Reading(Strict):
    """As the options of `alphabc.read`. Text is first tried as a name, and a number never is."""

    x_column: StrictInt | str | None = None
    y_columns: Annotated[tuple[StrictInt | str, ...], Field(max_length=MOST_TRACES)] = ()
    orientation: Literal["columns", "rows"] | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: StrictInt | str | None = None
    x_range: Pair | None = None
    ppm: bool = False

    @classmethod
    def of(cls, options: ReadOptions) -> "Reading":
        return cls(**{name: getattr(options, name) for name in cls.model_fields})


class File(Strict):
    name: Annotated[str, Field(max_length=255, description="Only shown; never opened.")]
    content: Annotated[Base64Bytes, Field(description="The file, in base64.")]


class Upload(File):
    reading: Reading = Reading()
    x_label: Text = Field(default="", description="In place of the one that the file declares.")


class ReadBlank(BaseModel):
    blank: Blank
    cautions: list[str]


class Choice(Strict):
    column: Annotated[int, Field(ge=1, description="Counted from 1.")]
    role: Literal["x", "trace", "neither"]


class PreviewRequest(Strict):
    file: Upload
    choice: Choice | None = Field(default=None, description="A change to the file's reading.")


class Previewed(BaseModel):
    preview: Preview
    reading: Reading = Field(description="The options that give it, with the choice.")


class OpenRequest(Strict):
    file: Upload
    settings: Settings = Settings()


class OpenedTrace(BaseModel):
    name: str
    axis: int = Field(description="Which of `axes` is its x.")
    y: list[float | None]
    declared: Polarity = Field(description="The polarity that the file states.")
    kind: str = Field(description="The kind that the file states.")
    doubt: float | None = Field(description="The uncertainty's area over the corrected trace's.")
    sketch: list[int] = Field(description="Indices of the few points that draw like the whole trace.")
    sketch_baseline: list[float | None]


class Opened(BaseModel):
    summary: str
    cautions: list[str]
    axes: list[list[float]]
    traces: list[OpenedTrace]


class Declared(Strict):
    """What a trace's file says of it."""

    x_label: Text = Field(default="", description="Tells whether x is in cm-1.")
    y_label: Text = Field(default="", description="Tells absorbance from transmittance.")
    percent: bool = Field(
        default=False, description="Whether its file is in percent, however dark this trace is."
    )


class CorrectRequest(Declared):
    y: Values
    x: Axis | None = None
    marks: Marks = Marks()
    settings: Settings = Settings()


class Converted(BaseModel):
    values: list[float | None] = Field(description="Counted from `level`.")
    uncertainty: list[float | None] | None
    polarity: Polarity
    level: float = Field(description="Where the quantity lies between bands: 100, 1 or 0.")
    y_label: str


class Corrected(BaseModel):
    baseline: list[float | None]
    corrected: list[float | None]
    uncertainty: list[float | None] | None
    polarity: Polarity
    doubt: float | None
    doubtful: bool
    needs_review: bool | None
    review_score: float | None
    diagnostics: list[str] = Field(description="Their codes.")
    spikes: int | None = Field(default=None, description="How many were removed, if that was asked for.")
    blank_amount: float | None = Field(default=None, description="How many times the blank it holds.")
    converted: Converted | None = None
    cautions: list[str] = Field(default=[], description="Of this trace alone, each with its remedy.")


class OtherRequest(Declared):
    """A trace, and what `settings` gave for it."""

    y: Values
    x: Axis | None = None
    baseline: Values
    corrected: Values
    uncertainty: Values
    settings: Settings = Settings()


class OtherReading(BaseModel):
    taken: Literal["keep", "remove"] = Field(description="The value of `humps` that the fit is nearer to.")
    word: Literal["keep", "remove"] = Field(description="The other value.")
    baseline: list[float | None] = Field(description="What that gives.")


class SeriesRequest(Strict):
    x: Axis
    rows: Annotated[list[Values], Field(min_length=1, max_length=100, description="A sample of the traces.")]
    settings: Settings = Settings()


class Hint(BaseModel):
    hint: str | None


class SurveyRequest(Strict):
    files: Annotated[list[Upload], Field(min_length=1, max_length=MOST_TRACES)]
    settings: Settings = Settings()


class Stage(Strict):
    names: Annotated[list[Text], Field(min_length=2, max_length=3)]
    coordinates: Annotated[list[list[FiniteFloat]], Field(min_length=2, max_length=MOST_TRACES)]


class SurveyedTrace(BaseModel):
    name: str
    axis: int = Field(description="Which of `axes` is its x.")
    y: list[float | None]
    kind: str = Field(description="The kind that the file states.")
    x_label: str = Field(description="The axis's title.")
    declared_x_label: str = Field(description="What to send as `x_label` with this trace alone.")
    y_label: str
    fit: Corrected | None


class SurveyedFile(BaseModel):
    problem: str | None = Field(description="Why it has no traces, or they have no fits.")
    summary: str = ""
    doubts: list[str] = Field(default=[], description="Those of the `cautions` that arose in reading.")
    cautions: list[str] = []
    notes: list[str] = Field(default=[], description="Worth knowing, but no sign of a fault.")
    axes: list[list[float]] = []
    traces: list[SurveyedTrace]
    stage: Stage | None = Field(
        default=None, description="Where each trace was measured, if the file is a map."
    )


class Surveyed(BaseModel):
    files: list[SurveyedFile]


class PeaksRequest(Declared):
    x: Axis | None = None
    y: Values | None = Field(default=None, description="As measured, which shows saturation.")
    baseline: Values | None = Field(default=None, description="Without it a step may be listed as a peak.")
    corrected: Values
    uncertainty: Values | None = None
    polarity: Literal["up", "down", "both"] = "up"
    convert: Quantity | None = Field(default=None, description="What to convert the trace to first.")
    limits: Limits | None = None
    fixed: bool = Field(default=False, description="Whether the baseline follows marks on this trace.")
    peaks: PeakSettings = PeakSettings()


class Peaks(BaseModel):
    rows: list[dict[str, bool | float | None]] = Field(description="The fields of `alphabc.Peak`.")
    limits: list[Pair] = Field(description="Of all peaks, those under `min_area` too.")
    cautions: list[str]


class Areas(BaseModel):
    areas: list[float | None]


class ImageRequest(Strict):
    stage: Stage
    values: Annotated[list[float | None], Field(max_length=MOST_TRACES, description="One for each trace.")]


class Image(BaseModel):
    """The fields of the Python `Image`, and its outer edges."""

    x: list[float]
    y: list[float]
    values: list[list[float | None]]
    trace: list[list[int]]
    x_label: str
    y_label: str
    note: str
    x_range: Pair
    y_range: Pair


class Recipe(Strict):
    settings: Settings = Settings()
    reading: Reading = Reading()
    peaks: PeakSettings = PeakSettings()


class ReadRecipe(Recipe):
    cautions: list[str]


class MarkedUpload(Upload):
    fixes: dict[int, Marks] = Field(default={}, description="By the trace's number in the file, from 0.")
    limits: dict[int, Limits] = Field(default={}, description="Likewise.")


class DownloadRequest(Strict):
    files: Annotated[list[MarkedUpload], Field(min_length=1, max_length=MOST_TRACES)]
    what: Literal["corrected", "baseline", "peaks"]
    format: Format = "csv"
    settings: Settings = Settings()
    peaks: PeakSettings = PeakSettings()
    combine: bool = Field(default=False, description="One table for all files, in place of a zip.")
    keep_dialect: bool = False


class LabelRequest(CorrectRequest):
    name: Annotated[str, Field(max_length=500)]
    replaces: str | None = Field(
        default=None, description="An earlier label of the same trace, to delete once this is saved."
    )
    baseline: Values | None = Field(
        default=None,
        description="To store in place of a new fit: that of a series, which one trace cannot give.",
    )


class LabelSummary(BaseModel):
    id: str
    name: str
    verdict: str
    points: int
    created: str
    trace_key: str = Field(description="Equal for two labels of the same trace.")
    altered: bool = Field(description="Whether its content no longer matches its ID.")


class LabelList(BaseModel):
    labels: list[LabelSummary]
    problems: list[str] = Field(
        description="Files in the folder that are not usable labels, or were altered."
    )


class TrainRequest(Strict):
    name: Name
    base: Name = "standard"
    steps: Annotated[int, Field(ge=1, le=20_000)] | None = None
    replace: bool = Field(default=True, description="If false, a name that a model has already is refused.")


class Training(BaseModel):
    state: Literal["idle", "running", "done", "no gain", "failed", "cancelled"] = "idle"
    name: str = ""
    progress: float = 0.0
    report: list[str] = []


class Kind(BaseModel):
    name: str
    covers: str


class Method(BaseModel):
    name: str
    about: str
    options: list[str]


class Info(BaseModel):
    version: str
    models: list[str]
    own_models: list[str] = Field(description="Those of `models` that were fine-tuned.")
    methods: list[str]
    kinds: list[Kind]
    examples: list[str]
    can_train: bool
    install_advice: str = Field(description="How to install what fine-tuning needs, if it is missing.")
    needs_token: bool
    most_request_bytes: int
    most_open_bytes: int
    most_points: int
    most_traces: int
