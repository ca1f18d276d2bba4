"""The page's requests. None of them can write to a device: a run is always a guided one."""

import asyncio
import tempfile
import threading
from collections.abc import Sequence
from contextvars import copy_context
from functools import partial
from pathlib import Path
from typing import Annotated, Literal, TypeVar

import jinja2
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from plcsafety.api.write_report import write_report
from plcsafety.errors import PlcSafetyError
from plcsafety.language.translation import _, current_language, messages, translate_text
from plcsafety.page import photos, views
from plcsafety.page.events import Events
from plcsafety.page.machine_service import MachineService
from plcsafety.page.page_run import PageRun
from plcsafety.records.store.checklist import ChecklistItem
from plcsafety.reports.runs import timing_figures

_FILES = Path(__file__).parent / "static"
_TYPES = {"page.css": "text/css", "page.js": "text/javascript"}
_REPORTS = {"pdf": "application/pdf", "html": "text/html"}
_MOST_JSON = 40_000
Name = Annotated[str, Field(max_length=200)]
Words = Annotated[str, Field(max_length=4000)]


class _Form(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class _Start(_Form):
    test: str
    tester: Name = ""
    anew: bool = False


class _End(_Form):
    wish: Literal["pause", "finish"]


class _Choice(_Form):
    step: int


class _Signed(_Form):
    tester: Name = ""
    note: Words = ""


class _Answer(_Form):
    answer: bool | None = None
    note: Words = ""


class _Work(_Form):
    test: str
    control: int
    on: bool


class _Fault(_Form):
    fault: str | None


F = TypeVar("F", bound=_Form)


async def _body(request: Request, most: int) -> bytes:
    too_large = HTTPException(413, f"This is larger than {most / 1e6:g} MB.")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            raise too_large
    return bytes(body)


async def _form(request: Request, form: type[F]) -> F:
    try:
        return form.model_validate_json(await _body(request, _MOST_JSON))
    except ValidationError as failure:
        first = failure.errors()[0]
        raise HTTPException(400, f"{'.'.join(map(str, first['loc'])) or 'The request'}: {first['msg']}.") from None


def _refused(request: Request, problem: Exception) -> Response:
    if isinstance(problem, HTTPException):
        return JSONResponse({"problem": translate_text(problem.detail)}, problem.status_code)
    text = str(problem) if isinstance(problem, PlcSafetyError) else f"an unexpected {problem!r}. Please report it."
    status = 415 if isinstance(problem, photos.NoImage) else 409 if isinstance(problem, PlcSafetyError) else 500
    return JSONResponse({"problem": translate_text(text).encode(errors="replace").decode()}, status)


def _photo(items: Sequence[ChecklistItem], index: int) -> Response:
    if index >= len(items) or not items[index].photo:
        raise HTTPException(404, "There is no such photo.")
    return Response(items[index].photo, media_type="image/jpeg")


class _Page:
    def __init__(self, station: MachineService, token: str, stopping: threading.Event) -> None:
        assert station.filing.log
        self._station, self._log, self._token = station, station.filing.log, token
        self._events = Events(station, stopping)

    async def file(self, request: Request) -> Response:
        name = request.url.path[1:]
        return Response((_FILES / name).read_text("utf-8"), media_type=_TYPES[name])

    def index(self, request: Request) -> Response:
        template = jinja2.Template((_FILES / "index.html").read_text("utf-8"), autoescape=True)
        words = {context: messages(context) for context in ("", "verdict", "role", "grammar")}
        return HTMLResponse(template.render(_=_, token=self._token, language=current_language(), words=words))

    async def events(self, request: Request) -> Response:
        return StreamingResponse(self._events.stream(), media_type="text/event-stream")

    async def machine(self, request: Request) -> Response:
        reading = self._station.between_runs(partial(copy_context().run, views.machine, self._station, self._log))
        return JSONResponse(await asyncio.wrap_future(reading))

    async def report(self, request: Request) -> Response:
        station, kind, language = self._station, request.url.path.rpartition(".")[2], current_language()

        def write() -> bytes:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / f"report.{kind}"
                write_report(
                    station.project, path, live=bool(station.project.devices), log=self._log.path, language=language
                )
                return path.read_bytes()

        headers = {"content-disposition": f'attachment; filename="report.{kind}"'}
        return Response(await asyncio.wrap_future(station.between_runs(write)), 200, headers, _REPORTS[kind])

    def records(self, request: Request) -> Response:
        return JSONResponse(views.records(self._log, self._station.project.machine_id))

    def record(self, request: Request) -> Response:
        return JSONResponse(views.record(self._log.record(request.path_params["record"]), self._log))

    def chart(self, request: Request) -> Response:
        number, index = request.path_params["record"], request.path_params["index"]
        figures = list(timing_figures(self._log.record(number), self._log.trace(number)))
        if index >= len(figures):
            raise HTTPException(404, "There is no such chart.")
        return Response(figures[index].svg, media_type="image/svg+xml")

    def filed_photo(self, request: Request) -> Response:
        return _photo(self._log.record(request.path_params["record"]).checklist, request.path_params["index"])

    def _outing(self, request: Request) -> PageRun:
        return self._station.current(request.path_params["run"])

    async def start(self, request: Request) -> Response:
        form = await _form(request, _Start)
        self._station.start(form.test, form.tester.strip(), anew=form.anew)
        return JSONResponse({})

    async def end(self, request: Request) -> Response:
        form = await _form(request, _End)
        self._outing(request).end(form.wish)
        return JSONResponse({})

    async def choose(self, request: Request) -> Response:
        self._outing(request).attendant.chosen = (await _form(request, _Choice)).step
        return JSONResponse({})

    async def note(self, request: Request) -> Response:
        index = request.path_params.get("index")
        form = await (_form(request, _Signed) if index is None else _form(request, _Answer))
        await run_in_threadpool(self._outing(request).note, index, **form.model_dump(exclude_unset=True))
        return JSONResponse({})

    async def photo(self, request: Request) -> Response:
        outing, index = self._outing(request), request.path_params["index"]
        if request.method in ("GET", "HEAD"):
            return _photo(outing.sitting.sheet.items, index)
        upload = await _body(request, photos.MOST_BYTES) if request.method == "PUT" else None
        jpeg = None if upload is None else await run_in_threadpool(photos.as_jpeg, upload)
        await run_in_threadpool(outing.note, index, photo=jpeg)
        return JSONResponse({})

    async def work(self, request: Request) -> Response:
        form = await _form(request, _Work)
        assert self._station.desk
        self._station.desk.work(form.test, form.control, form.on)
        return JSONResponse({})

    async def fault(self, request: Request) -> Response:
        await asyncio.wrap_future(self._station.with_fault((await _form(request, _Fault)).fault))
        return JSONResponse({})


def application(station: MachineService, token: str, stopping: threading.Event) -> Starlette:
    page, post = _Page(station, token, stopping), ["POST"]
    routes = [
        Route("/", page.index),
        *(Route(f"/{name}", page.file) for name in _TYPES),
        *(Route(f"/report.{kind}", page.report) for kind in _REPORTS),
        Route("/events", page.events),
        Route("/machine", page.machine),
        Route("/records", page.records),
        Route("/records/{record:int}", page.record),
        Route("/records/{record:int}/charts/{index:int}", page.chart),
        Route("/records/{record:int}/photos/{index:int}", page.filed_photo),
        Route("/runs", page.start, methods=post),
        Route("/runs/{run:int}/end", page.end, methods=post),
        Route("/runs/{run:int}/step", page.choose, methods=post),
        Route("/runs/{run:int}/sheet", page.note, methods=post),
        Route("/runs/{run:int}/sheet/{index:int}", page.note, methods=post),
        Route("/runs/{run:int}/photos/{index:int}", page.photo, methods=["GET", "PUT", "DELETE"]),
    ]
    if station.desk:
        routes += (Route("/desk", page.work, methods=post), Route("/desk/fault", page.fault, methods=post))
    app = Starlette(
        routes=routes, exception_handlers=dict.fromkeys((HTTPException, PlcSafetyError, Exception), _refused)
    )
    app.router.redirect_slashes = False
    return app
