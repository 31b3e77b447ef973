"""Receive a file, as the request body or as a multipart `file`, within the size limit."""

import errno
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import asynccontextmanager
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO, cast

from fastapi import Request, Response
from python_multipart.exceptions import FormParserError
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from app import limits
from app.api.http.problems import problems
from app.api.http.replies import json_reply
from app.api.http.routing import context_of, run_heavy
from app.errors import DiskFullError, InvalidInputError, MalformedError
from app.ingest.formats.archives import too_large
from app.schemas.uploads.files import FileOptions, Stored
from app.schemas.uploads.kinds import FileKind
from app.services.uploads.readers import reader_of

_IN_MEMORY_BYTES = 2**20
_MULTIPART_OVERHEAD_BYTES = 2**16


def upload_errors(*statuses: int) -> dict[int | str, dict[str, Any]]:
    responses = problems(400, 413, 422, 429, 507, *statuses)
    responses[422]["description"] = (
        "The file cannot be read, or could be read in several ways. In that case the problem has "
        'a member `candidates`, such as `{"count": ["views", "hours"]}`: the options that settle '
        "it, each with the values on offer."
    )
    return responses


def file_body(what: str, example: str) -> dict[str, Any]:
    """A route's `openapi_extra` for a body that is a file."""
    binary = {"type": "string", "format": "binary", "description": what}
    form = {"type": "object", "properties": {"file": binary}, "required": ["file"]}
    return {
        "requestBody": {
            "required": True,
            "description": f"{what} A table such as CSV, a workbook, JSON or Parquet, plain or "
            "compressed, "
            f"up to {limits.MAX_UPLOAD_BYTES // 2**20} MiB unpacked. Its bytes tell its kind.",
            "content": {
                "text/csv": {"schema": {"type": "string"}, "example": example},
                "application/octet-stream": {"schema": binary},
                "multipart/form-data": {"schema": form},
            },
        }
    }


async def answer_upload(request: Request, kind: FileKind, options: FileOptions) -> Response:
    def reply(upload: UploadFile, options: FileOptions) -> Response:
        if upload.filename and getattr(options, "name", "") is None:
            name = "".join(filter(str.isprintable, upload.filename[: limits.MAX_NAME_LENGTH]))
            options = options.model_copy(update={"name": name})
        result = reader_of(kind)(context_of(request), upload.file.read(), options)
        if isinstance(result, Stored):
            return json_reply(result, 201, {"Location": f"{request.url.path}/{result.id}"})
        return json_reply(result)

    async with received(request) as upload:
        return await run_heavy(request, reply, upload, options)


@asynccontextmanager
async def received(request: Request) -> AsyncIterator[UploadFile]:
    """The file waits on disk for its turn, so only the uploads being read take memory."""
    is_form = request.headers.get("content-type", "").lower().startswith("multipart/form-data")
    try:
        upload = await (_multipart_file if is_form else _raw_file)(request)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise DiskFullError("The server has no room for the upload.") from error
    try:
        upload.file.seek(0)
        yield upload
    finally:
        await upload.close()


async def _chunks(request: Request, limit: int) -> AsyncGenerator[bytes, None]:
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > limit:
        raise too_large()
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > limit:
            raise too_large()
        yield chunk


async def _raw_file(request: Request) -> UploadFile:
    upload = UploadFile(cast(BinaryIO, SpooledTemporaryFile(_IN_MEMORY_BYTES)))  # noqa: SIM115
    try:
        async for chunk in _chunks(request, limits.MAX_UPLOAD_BYTES):
            await upload.write(chunk)
    except BaseException:
        upload.file.close()
        raise
    return upload


async def _multipart_file(request: Request) -> UploadFile:
    chunks = _chunks(request, limits.MAX_UPLOAD_BYTES + _MULTIPART_OVERHEAD_BYTES)
    try:
        form = await MultiPartParser(request.headers, chunks, max_files=1, max_fields=20).parse()
    except (MultiPartException, FormParserError) as error:
        raise MalformedError(f"The multipart body is malformed: {error}", pointer="") from error
    upload = form.get("file")
    if isinstance(upload, UploadFile) and len(form.multi_items()) == 1:
        return upload
    await form.close()
    raise InvalidInputError(
        "A multipart upload has one part, a file called `file` (curl: -F file=@PATH). "
        "Options go in the query string.",
        pointer="/file",
    )
