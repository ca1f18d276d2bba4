"use strict";
// The laptop judges and keeps the time. This only shows what it is told, and every word goes in as a text node.

const TOKEN = new URLSearchParams(location.search).get("token");
const STALE = 1500; // ms without news, or of delay, after which nothing is shown as live
const GOOD = ["met", "pass", "ok", "seen", "run", "yes"];
const BAD = ["not-met", "fail", "failed", "overdue", "never", "invalidated", "error", "fault", "passivated", "missing", "no"];
const SOUNDS = { seen: [[880, 1320], [80]], failed: [[220, 160, 220], [400, 120, 400]], again: [[440, 440], [80, 80, 80]] };

let state = null, live = null, source = null, heardAt = performance.now(), leastDelay = Infinity, audio = null;

const $ = (id) => document.getElementById(id);
const WORDS = JSON.parse($("translations").textContent);
const term = (context, word) => (Object.hasOwn(WORDS[context], word) ? WORDS[context][word] : word);
const _ = (message, values) => term("", message).replace(/\{(\w+)\}/g, (slot, name) => values[name]);
const url = (path) => `${path}${path.includes("?") ? "&" : "?"}token=${encodeURIComponent(TOKEN)}`;
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const tone = (word) => (GOOD.includes(word) ? "good" : BAD.includes(word) ? "bad" : "open");
const sign = (word) => ({ open: "○", again: "!", waived: "–" })[word] ?? { good: "✓", bad: "✗", open: "?" }[tone(word)];
const when = (time) => time.slice(0, 16).replace("T", " ");

function h(tag, properties, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) node[name] = value;
    else if (value !== false) node.setAttribute(name, value);
  }
  node.append(...nodes(children));
  return node;
}

const nodes = (children) => children.flat(9).filter((child) => child || child === 0);
const mark = (word) => h("b", { class: tone(word) }, `${sign(word)} ${term("verdict", word.replace("-", " "))}`);
const scrolling = (child) => h("div", { class: "scroll", tabindex: 0 }, child);

function table(header, rows) {
  const head = h("thead", {}, h("tr", {}, header.map((text) => h("th", {}, text))));
  return scrolling(h("table", {}, head, h("tbody", {}, rows.map((row) => h("tr", {}, row.map((it) => h("td", {}, it)))))));
}

// Drawn again only if `key` has changed, and the keyboard's focus stays on its place.
function draw(id, key, children) {
  const node = $(id), text = JSON.stringify(key);
  if (node.drawn === text) return;
  const stops = () => [...node.querySelectorAll("button, a, input, select, textarea")];
  const focused = stops().indexOf(document.activeElement);
  node.drawn = text;
  node.replaceChildren(...nodes([children()]));
  stops()[focused]?.focus({ preventScroll: true });
}

function say(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
  $(id).hidden = !text;
}

async function ask(path, options = {}) {
  let response;
  try {
    response = await fetch(url(path), { signal: AbortSignal.timeout(60000), ...options });
  } catch {
    throw new Error(_("That did not reach the laptop. Do it again when the connection is back."));
  }
  if (response.ok) return response;
  const isJson = response.headers.get("content-type") === "application/json";
  throw new Error(sentence(isJson ? (await response.json()).problem : await response.text()));
}

// One after another, so that they arrive in the order in which they were made. Resolves to whether it was taken.
let sending = Promise.resolve();
function send(path, body, method = "POST") {
  const options = { method, body: body instanceof Blob ? body : JSON.stringify(body) };
  sending = sending.then(() => ask(path, options)).then(
    () => (say("problem", ""), true),
    (error) => (say("problem", error.message), false));
  return sending;
}

function announce(kind) {
  const [notes, buzz] = SOUNDS[kind];
  navigator.vibrate?.(buzz);
  notes.forEach((frequency, index) => {
    if (!audio) return;
    const note = new OscillatorNode(audio, { frequency }), start = audio.currentTime + 0.18 * index;
    note.connect(new GainNode(audio, { gain: 0.4 })).connect(audio.destination);
    note.start(start);
    note.stop(start + 0.15);
  });
}

// The connection

function connect() {
  source?.close();
  source = new EventSource(url("events"));
  source.addEventListener("state", (event) => showState(JSON.parse(event.data)));
  source.addEventListener("live", (event) => {
    const delay = Date.now() - Number(event.lastEventId);
    leastDelay = Math.min(leastDelay + 0.1, delay); // the two clocks drift a little
    if (delay - leastDelay > STALE) return lose();
    heardAt = performance.now();
    if (!$("lost").hidden) showView(), sendUnsent();
    showLink("");
    showLive(JSON.parse(event.data));
  });
  source.onerror = lose;
}

function lose() {
  if (!$("lost").hidden) return;
  if (isRunning()) announce("again");
  showLink(_("✗ No connection to the laptop. Nothing here is live. A test goes on there, and this page will rejoin it."));
  showLive(null);
}

function showLink(trouble) {
  say("lost", trouble);
  document.body.classList.toggle("offline", Boolean(trouble));
}

let triedAt = 0, attempts = 0;
setInterval(async () => {
  const now = performance.now();
  if (now - heardAt > STALE) lose();
  if (live) attempts = 0;
  if (live || now - triedAt < STALE) return;
  triedAt = now;
  if (++attempts > 3) leastDelay = Infinity; // the phone's clock may have been set
  connect();
  const answer = await fetch(url("page.css")).catch(() => null);
  if (answer?.status === 403) showLink(_("✗ The laptop has started anew. Scan its new code."));
}, 250);

function showLive(news) {
  live = news;
  if (!state) return;
  say("signals-problem", live?.problem || (isRunning() ? _("During a test only its own signals are read.") : ""));
  for (const node of document.querySelectorAll("[data-signal]")) {
    const value = live?.values[node.dataset.signal] ?? null;
    const text = value === null ? `? ${_("unknown")}` : value === true ? `● ${_("on")}` : value === false ? `○ ${_("off")}`
      : `${+value.toPrecision(6)}`.replace(".", term("grammar", "."));
    if (node.textContent !== text) node.textContent = text;
  }
  $("controls").querySelectorAll("button").forEach((button, index) => {
    const isOn = live?.positions[state.run?.test]?.[index];
    if (button.hasAttribute("aria-pressed")) {
      button.setAttribute("aria-pressed", Boolean(isOn));
      button.firstChild.textContent = isOn === undefined ? "? " : isOn ? "● " : "○ ";
    }
  });
}

// The test

const isRunning = () => ["starting", "running", "ending"].includes(state?.run?.phase);
const toRun = (path, body, method) => send(`runs/${state.run.number}/${path}`, body, method);

function showState(news) {
  const before = state, wasRunning = isRunning();
  state = news;
  document.title = `${state.name} · plcsafety`;
  say("name", state.name);
  $("simulated").hidden = !state.desk;
  draw("signal-rows", state.signals, () => Object.entries(state.signals).map(([name, address]) =>
    h("tr", {}, h("td", {}, name), h("td", { "data-signal": name }), h("td", {}, address))));
  $("setup").hidden = isRunning();
  $("run").hidden = !isRunning();
  showSetup();
  showOutcome(isRunning() ? null : state.run);
  if (isRunning()) showRun(state.run, before?.run?.number === state.run.number ? before.run.standing : null);
  if (!before) {
    if (!location.hash) history.replaceState(null, "", isRunning() ? "#test" : "#machine");
    showView();
  } else if (wasRunning !== isRunning() && location.hash === "#test") {
    (isRunning() ? $("step") : $("outcome").querySelector("a") ?? $("tester")).focus();
    scrollTo(0, 0);
  }
  showLive(live);
}

function start(test, anew) {
  const tester = $("tester").value.trim();
  if (!tester && !state.desk) return say("problem", _("Give your name first. It goes into the record.")), $("tester").focus();
  localStorage.setItem("tester", tester);
  send("runs", { test, tester, anew });
}

function showSetup() {
  const { tests, desk } = state;
  draw("tests", tests, () => tests.length ? tests.map((test) => h("div", { class: "card" },
    h("h3", {}, test.name ? `${test.id}: ${test.name}` : test.id),
    test.why_not ? h("p", { class: "small" }, test.why_not) : h("div", { class: "row" },
      h("button", { class: "first", onclick: () => start(test.id, false) }, 
        test.paused ? _("Go on with {name}", { name: test.id }) : _("Start {name}", { name: test.id })),
      test.paused && h("button", { onclick: () => start(test.id, true) }, _("Begin anew"))))) : _("The project has no tests."));
  $("fault-choice").hidden = !desk;
  if (!desk) return;
  draw("fault", desk.faults, () => [h("option", { value: "" }, _("None: a sound machine")), desk.faults.map((fault) =>
    h("option", { value: fault.name }, `${fault.name}: ${fault.description} (${fault.tests.join(", ")})`))]);
  $("fault").value = desk.fault ?? "";
}

function showOutcome(run) {
  draw("outcome", run && [run.number, run.phase], () => run && h("div", { class: "card" },
    h("h2", {}, run.test),
    run.phase === "done" ? h("p", { class: "verdict" }, mark(run.result.verdict))
      : h("p", { class: "verdict" }, run.phase === "paused" ? _("Paused") : _("Not started")),
    [run.problem, ...(run.result?.findings ?? [])].map((text) => text && h("p", {}, sentence(text))),
    run.result?.record && h("a", { href: `#records/${run.result.record}` }, `${_("Record")} ${run.result.record}`)));
}

function tell(standing, before) {
  const isNews = (step, index) => step.state !== "open"
    && (step.state !== before.steps[index].state || (step.state === "again" && step.at !== before.steps[index].at));
  const news = standing.steps.filter(isNews), hasFailed = standing.failures.length > before.failures.length;
  const step = news.find((each) => each.state !== "seen") ?? news.at(-1);
  if (step) $("news").replaceChildren(mark(step.state), `: ${_("step {number}", step)}. ${step.state === "failed" ? "" : step.remark}`);
  if (step || hasFailed) announce(hasFailed || step.state === "failed" ? "failed" : step.state === "seen" ? "seen" : "again");
}

function showRun(run, before) {
  const { steps = [], failures = [], current = null, grid = null } = run.standing ?? {};
  const step = steps[current - 1], done = steps.filter((each) => !["open", "again"].includes(each.state)).length;
  const test = state.tests.find((each) => each.id === run.test), controls = state.desk?.controls[run.test] ?? [];
  if (before && run.standing) tell(run.standing, before);
  else $("news").textContent = "";
  draw("notices", run.notices, () => run.notices.map((text) => h("p", { class: "open" }, `! ${text}`)));
  draw("failures", failures, () => failures.map((text) => h("p", {}, `✗ ${_("Failed.")} ${text}`)));
  draw("step", [run.phase, step, done], () => [
    h("p", { class: "small" }, `${run.test}: ${_("{count} of {total} done", { count: done, total: steps.length })}`,
      step && `. ${_("Step")} ${step.number}`),
    h("p", { class: "text" }, { starting: _("Reading the devices…"), ending: _("Recording…") }[run.phase] ?? step?.text
      ?? (run.sheet.items.length ? _("No step is left. Answer the checklist, and finish.") : _("No step is left. Finish, to record it."))),
    step?.remark && h("p", { class: "remark open" }, `! ${step.remark}`)]);
  draw("outputs", [run.test], () => test.outputs.slice(0, 16).map((role) =>
    h("span", {}, `${term("role", role.replaceAll("_", " "))} `, h("b", { "data-signal": test.roles[role] }))));
  draw("controls", [run.test, controls], () => controls.map(({ label, springs }, control) => h("button", {
    "aria-pressed": !springs && "false",
    onclick: (event) => send("desk", { test: run.test, control, on: event.currentTarget.getAttribute("aria-pressed") !== "true" }),
  }, h("span", { "aria-hidden": true }), term("role", label))));
  draw("grid", grid, () => grid && crosses(grid));
  draw("steps", [steps, current], () => steps.map((each) => h("li", { "data-state": each.state }, h("button", {
    "aria-current": each.number === current && "step",
    onclick: () => toRun("step", { step: each.number }).then(() => scrollTo(0, 0)),
  }, mark(each.state), ` ${each.number}. ${each.text}`, each.remark && h("span", { class: "small" }, each.remark)))));
  showChecklist(run);
}

function crosses({ causes, effects, rows, key }) {
  const head = h("tr", {}, h("th", {}, _("Cause")), effects.map((name) => h("th", { scope: "col" }, h("span", {}, name))));
  const body = rows.map((row, index) => h("tr", {}, h("th", { scope: "row" }, causes[index]),
    row.map(([verdict, text]) => h("td", { class: tone(verdict), title: term("verdict", verdict) }, text))));
  return [scrolling(h("table", { class: "crosses" }, h("thead", {}, head), h("tbody", {}, body))), h("p", { class: "small" }, key)];
}

function showChecklist({ number, sheet }) {
  const field = (label, tag, id, path, name, maxlength) =>
    h("label", {}, label, h(tag, { id, maxlength, onchange: ({ target }) => {
      target.unsent = () => toRun(path, { [name]: target.value }).then((isTaken) => isTaken && delete target.unsent);
      target.unsent();
    } }));
  draw("checklist", [number, sheet.items.length], () => [sheet.items.length > 0 && h("h2", {}, _("Checklist")),
    sheet.items.map((item, index) => h("div", { class: "card", role: "group", "aria-label": item.step },
      h("h3", {}, `${index + 1}. ${item.step}`),
      h("div", { class: "row", id: `answer-${index}` }),
      field(_("Note"), "textarea", `note-${index}`, `sheet/${index}`, "note", 4000),
      h("label", {}, _("Photo"), h("input", { type: "file", accept: "image/jpeg,image/png,image/webp", onchange: (event) => {
        const [file] = event.target.files;
        if (file) toRun(`photos/${index}`, file, "PUT").then(() => { event.target.value = ""; });
      } })),
      h("div", { id: `photo-${index}` }))),
    field(_("Tested by"), "input", "tested-by", "sheet", "tester", 200),
    field(_("Note on the whole run"), "textarea", "run-note", "sheet", "note", 4000)]);
  const fill = (id, text) => {
    if ($(id).told !== text && !$(id).unsent && document.activeElement !== $(id)) $(id).value = text;
    $(id).told = text;
  };
  fill("tested-by", sheet.tester);
  fill("run-note", sheet.note);
  sheet.items.forEach((item, index) => {
    fill(`note-${index}`, item.note);
    draw(`answer-${index}`, [item.answer], () => [[true, `✓ ${_("Yes")}`], [false, `✗ ${_("No")}`]].map(([answer, label]) =>
      h("button", { "aria-pressed": `${item.answer === answer}`, onclick: () => toRun(`sheet/${index}`, { answer }) }, label)));
    draw(`photo-${index}`, [item.photo], () => item.photo && [
      h("img", { class: "photo", alt: _("Photo of: {step}", item), src: url(`runs/${number}/photos/${index}?v=${item.photo}`) }),
      h("button", { onclick: () => toRun(`photos/${index}`, undefined, "DELETE") }, _("Remove the photo"))]);
  });
}

// What was typed while the connection was down. Resolves to whether all of it has now arrived.
async function sendUnsent() {
  await sending;
  const fields = isRunning() ? [...$("checklist").querySelectorAll("input, textarea")] : [];
  return (await Promise.all(fields.map((field) => field.unsent?.() ?? true))).every(Boolean);
}

async function finish() {
  if (!(await sendUnsent())) return;
  await new Promise((resolve) => setTimeout(resolve, 200)); // for the state to show the last answer
  const { standing, sheet } = state.run;
  const left = standing?.steps.filter((step) => ["open", "again"].includes(step.state)) ?? [];
  const isOpen = left.some((step) => !step.is_advice) || sheet.items.some((item) => item.answer === null);
  const question = isOpen ? _("Steps are still open, so it cannot pass. Record it as it is?")
    : left.length ? _("Some steps were not done as asked, so a fault could go unseen. Record it with that warning?") : "";
  if (!question || standing?.failures.length || confirm(question)) toRun("end", { wish: "finish" });
}

// The machine and its records

async function load(id, path, view) {
  const node = $(id), asked = (node.asked = {});
  node.replaceChildren(h("p", { class: "small" }, _("Reading…")));
  const children = await ask(path).then((response) => response.json()).then(view, (error) => h("p", {}, error.message));
  if (node.asked === asked) node.replaceChildren(...nodes([children]));
}

function glance({ functions, findings, devices, due }) {
  $("read-at").textContent = _("Not live: as read at {time}.", { time: new Date().toLocaleTimeString("en-GB") });
  return [
    h("h2", {}, _("Safety functions")),
    table([_("Function"), _("Required"), _("Verdict")], functions.map((f) =>
      [[`${f.id} ${f.name ?? ""}`, h("div", { class: "small" }, f.reached, ", ", h("span", { class: "whole" }, f.figure))], f.required, mark(f.verdict)])),
    findings.map((finding) => h("p", {}, mark(finding.severity), ` ${finding.subject}: ${finding.message}`)),
    h("h2", {}, _("What is due")),
    due.problem ? h("p", {}, mark("error"), ` ${due.problem}`) : table([_("Test or part"), _("Status"), _("Due")], [
      ...due.tests.map((test) => [[test.id, h("div", { class: "small" }, test.reason)], mark(test.status), test.due ?? _("now")]),
      ...due.replacements.map((part) => [part.part, mark(part.status), part.due ?? _("not known")])]),
    devices.map((device) => [
      h("h2", {}, `${device.id} `, mark(device.state)),
      h("p", { class: "small" }, [device.signature && _("Signature {signature}.", device),
        device.safety_mode !== null && (device.safety_mode ? _("Safety mode is on.") : _("Safety mode is OFF."))].filter(Boolean).join(" ")),
      device.modules.length > 0 && table([_("Slot"), _("Module"), _("Status")], device.modules.map((m) =>
        [`${m.station}/${m.slot}`, [m.order_number, h("div", { class: "small" }, m.name)], mark(m.status)])),
      device.diagnostics.length > 0 && [h("h3", {}, _("Diagnostics")),
        table([_("Time"), _("Event")], device.diagnostics.map((entry) => [when(entry.time ?? ""), entry.text]))]])];
}

function recordList({ records, total }) {
  const rows = records.map((r) => [h("a", { href: `#records/${r.id}` }, `${r.id}: ${r.test}`),
    [mark(r.verdict), h("div", { class: "small" }, term("verdict", r.evidence))], [when(r.performed), h("div", { class: "small" }, r.tester)]]);
  return [h("h2", {}, _("Records")), total ? table([_("Record"), _("Result"), _("Performed")], rows) : h("p", {}, _("There are none yet.")),
    total > records.length && h("p", { class: "small" }, _("{count} older ones are in the log.", { count: total - records.length }))];
}

function record(r) {
  return [
    h("h2", {}, `${_("Record")} ${r.id}: ${r.test}`),
    h("p", { class: "verdict" }, mark(r.verdict)),
    h("p", {}, _("{date}, by {tester}. Evidence: {kind}.", { ...r, date: when(r.performed), kind: term("verdict", r.evidence) })),
    r.note && h("p", { class: "kept" }, r.note),
    table([_("Check"), _("Verdict"), _("Worst case")], r.checks.map(([id, verdict, measured, limit, remark]) =>
      [[id, h("div", { class: "small" }, remark)], mark(verdict), [measured, limit && h("div", { class: "small" }, `${_("limit")} ${limit}`)]])),
    r.grid && [h("h3", {}, _("Causes and effects")), crosses(r.grid)],
    r.checklist.map((item, index) => h("div", { class: "card" }, h("h3", {}, item.step),
      mark({ true: "yes", false: "no", null: "unanswered" }[item.answer]), h("p", { class: "kept" }, item.note),
      item.photo && h("img", { class: "photo", alt: _("Photo of: {step}", item), src: url(`records/${r.id}/photos/${index}`) }))),
    r.charts.map((caption, index) => h("figure", {},
      scrolling(h("img", { class: "chart", alt: caption, src: url(`records/${r.id}/charts/${index}`) })),
      h("figcaption", { class: "small" }, caption)))];
}

async function download(kind) {
  try {
    const href = URL.createObjectURL(await (await ask(`report.${kind}`)).blob());
    h("a", { href, download: `report.${kind}` }).click();
  } catch (error) {
    say("problem", error.message);
  }
}

function showView() {
  const [view, number] = location.hash.slice(1).split("/");
  for (const link of document.querySelectorAll("nav a")) {
    const isShown = link.hash === `#${view}`;
    $(`${link.hash.slice(1)}-view`).hidden = !isShown;
    isShown ? link.setAttribute("aria-current", "page") : link.removeAttribute("aria-current");
  }
  $("read-at").textContent = "";
  if (view === "machine") load("glance", "machine", glance);
  if (view === "records") number ? load("records", `records/${Number(number)}`, record) : load("records", "records", recordList);
}

// A browser gives sound, and keeps the screen on, only after a touch or a key.
for (const kind of ["click", "keydown"]) {
  addEventListener(kind, () => {
    (audio ??= new AudioContext()).resume();
    if (location.hash === "#test") navigator.wakeLock?.request().catch(() => {});
  });
}
addEventListener("hashchange", () => (say("problem", ""), showView()));
addEventListener("offline", lose);
document.addEventListener("visibilitychange", () => performance.now() - heardAt > STALE && lose());
$("read-again").onclick = showView;
$("pause").onclick = async () => (await sendUnsent()) && toRun("end", { wish: "pause" });
$("finish").onclick = finish;
$("fault").onchange = (event) => send("desk/fault", { fault: event.target.value || null });
$("tester").value = localStorage.getItem("tester") ?? "";
for (const button of document.querySelectorAll("[data-report]")) button.onclick = () => download(button.dataset.report);
triedAt = performance.now();
connect();
