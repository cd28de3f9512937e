"""Running the pipeline with OCR, as the hot folder does."""

import shutil

from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.model.ocr_options import Ocr
from ocrmypdf_deskew_vote.pipeline.request import Request
from ocrmypdf_deskew_vote.pipeline.run import run
from ocrmypdf_deskew_vote.pipeline.work import Work


def through_pipeline(source, request=None, **options):
    """Returns the path of the first document, and the report's pages."""
    ocr = Ocr(options, cores=2, megapixels=250)
    with Work(Request((source,), Settings(), ocr=ocr, **request or {})) as work:
        run(work)
        output = shutil.copyfile(work.documents[1], source.with_name(f"{source.stem}-out.pdf"))
    return output, work.report.pages
