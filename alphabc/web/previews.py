"""The route that shows how a file is read, and turns a click on a column into reading options."""

from fastapi import APIRouter

from alphabc.io.document import TooLargeError
from alphabc.io.preview import preview, with_role
from alphabc.web import schemas
from alphabc.web.correcting import naming
from alphabc.web.inputs import Allowance, reading_of, too_large

router = APIRouter(prefix="/api", tags=["traces"])


@router.post("/preview")
def preview_file(request: schemas.PreviewRequest) -> schemas.Previewed:
    """A file's first rows, each column's role and what was left out, even if the file is refused."""
    upload = request.file
    options = Allowance().limited(reading_of(upload.reading))
    try:
        shown = preview(upload.content, upload.name, options)
        if request.choice:
            with naming(upload.name):
                options = with_role(shown, options, request.choice.column, request.choice.role)
            shown = preview(upload.content, upload.name, options)
    except TooLargeError:
        raise too_large(upload.name) from None
    return schemas.Previewed(preview=shown, reading=schemas.Reading.of(options))
