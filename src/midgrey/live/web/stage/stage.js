/** The page on the test display. */

import { ability, testAbility } from "./ability.js";
import { Clock } from "../clock.js";
import { display, measureRefresh, warnings, watchDisplay } from "./display.js";
import { byId, element, keyedList, setText } from "../dom.js";
import { Form } from "../voting/form.js";
import { PatternPlayer } from "./pattern.js";
import { failure } from "./player.js";
import { playRun } from "./run.js";
import { runShowing, Shelf } from "./showing.js";
import { Scene } from "../voting/scene.js";
import { Link } from "../socket.js";
import { StageSlider } from "./lone-slider.js";
import { Switcher } from "./switcher.js";
import { Voter } from "../voting/voter.js";
import { keepAwake } from "../wake.js";
import { phrase, positionPhrase, setLanguage } from "../voting/words.js";

/** @import { RunView, ShowingView, StageView } from "../protocol.js" */

const HIDDEN = "The stage was hidden. Bring its window to the front of the test display.";
/** Above this grey, dark words stand out better than light ones. */
const LIGHT_GREY = 105;
/** A display's mode can change without any event. */
const REMEASURE_MS = 3000;

/** @type {StageView | null} */
let view = null;
/** The showing under way, until its closing grey. @type {{showing: ShowingView, index: number, stop: AbortController} | null} */
let playing = null;
/** The continuous run under way. @type {{id: string, stop: AbortController} | null} */
let running = null;
let lastRun = "";
let lastShowing = "";
let lastRefused = "";
let lastScreen = "";
/** @type {"open" | "closed" | "replaced"} */
let connection = "closed";

const shelf = new Shelf(byId("pictures"));
const patterns = new PatternPlayer(byId("pictures"), (report) => link.send(report));
const switcher = new Switcher((side) => link.send({ type: "switch", side }), draw);
const voter = new Voter(byId("ballot"), (vote) => link.send(vote), draw);
const scene = new Scene(byId("scene"), (command) => link.send(command), draw);
const form = new Form(byId("form"), (answer) => link.send(answer), draw);
const drawWarnings = keyedList(
  byId("warnings"),
  (/** @type {string} */ text) => text,
  (text) => ({ node: element("p", {}, text), update() {} }),
);

/** @type {Link<StageView>} */
const link = new Link({
  onMessage(message) {
    if (message.type === "view") follow(message);
    else if (message.type !== "refused") for (const sender of [voter, scene, form]) sender.settle(message);
  },
  onStatus(status) {
    connection = status;
    lastScreen = "";
    if (status === "open") for (const sender of [voter, scene, form]) sender.flush();
    else {
      abandon();
      patterns.follow(null);
    }
    draw();
  },
});

const clock = new Clock(link);
const slider = new StageSlider(byId("slider"), link, clock, draw);

/** @param {StageView} next */
function follow(next) {
  view = next;
  voter.update(view);
  scene.update(view);
  form.update(view);
  if (playing && playing.showing.id !== view.showing?.id) abandon();
  slider.update(view);
  if (running && running.id !== view.run?.id) abandon();
  if (ability.lack && view.pattern) refuse(view.pattern.id);
  else patterns.follow(view.pattern);
  if (view.run && view.run.id !== lastRun) presentRun(view.run);
  if (view.showing && view.showing.id !== lastShowing) present(view.showing);
  if (!playing) shelf.hold(view.continuous || ability.lack ? [] : view.preload);
  reportScreen();
  draw();
}

/** @param {string} pattern */
function refuse(pattern) {
  if (pattern !== lastRefused) link.send(failure(pattern, ability.lack));
  lastRefused = pattern;
}

function requireFitStage() {
  if (ability.lack) throw new Error(ability.lack);
  if (document.hidden) throw new Error(HIDDEN);
}

/** Goes grey at once. Clips that were stopped part-way are not used again. */
function abandon() {
  playing?.stop.abort();
  playing = null;
  running?.stop.abort();
  running = null;
  shelf.hold([]);
}

/** @param {RunView} run */
async function presentRun({ id, segments }) {
  const mine = (running = { id, stop: new AbortController() });
  lastRun = id;
  /** @type {Parameters<typeof playRun>[2]} */
  const stage = {
    frame: (segment, seconds, shown) => clock.frame(id, segment, seconds, shown),
    played: (segment, picture) => link.send({ type: "segment", run: id, segment, picture }),
  };
  try {
    requireFitStage();
    await clock.ready();
    await playRun(segments, byId("pictures"), stage, mine.stop.signal);
  } catch (error) {
    if (running !== mine) return;
    link.send(failure(id, error));
  }
  if (running === mine) running = null;
  draw();
}

/** @param {ShowingView} showing */
async function present(showing) {
  const { id } = showing;
  const run = (playing = { showing, index: -1, stop: new AbortController() });
  lastShowing = id;
  const stage = {
    /** @param {number} index */
    began(index) {
      run.index = index;
      link.send({ type: "phase", showing: id, index });
      draw();
    },
    side: () => (switcher.marking ? null : (view?.side ?? 0)),
    decided: () => view?.showing?.decided ?? false,
    stopped: () => view?.showing?.stopped ?? false,
  };
  try {
    requireFitStage();
    const pictures = await runShowing(showing, shelf.hold(showing.media), stage, run.stop.signal);
    link.send({ type: "played", showing: id, pictures });
    playing = null;
    shelf.hold(view?.preload ?? []);
  } catch (error) {
    if (playing !== run) return;
    link.send(failure(id, error));
    abandon();
  }
  draw();
}

function reportScreen() {
  if (!view) return;
  const { size, refresh, fullscreen } = display;
  const screen = { ...size, pixel_ratio: devicePixelRatio, refresh, fullscreen, warnings: warnings(view) };
  const summary = JSON.stringify({ ...screen, refresh: refresh && Math.round(refresh) });
  if (summary !== lastScreen && link.send({ type: "screen", ...screen })) lastScreen = summary;
}

/**
 * The main line of the grey. Between pictures it is the name of the one to come.
 * @param {StageView} view
 */
function heading({ state, words, ballot, continuous, notice, form: due, scene: browsed }) {
  if (connection === "replaced") return phrase(words, "replaced");
  if (notice) return phrase(words, notice);
  if (form.open) return phrase(words, due?.consent ? "welcome" : "questions");
  if (state !== "running") return phrase(words, state === "ready" ? "welcome" : state);
  if (continuous) return "";
  if (playing && !switcher.marking) return playing.showing.phases[playing.index + 1]?.label ?? "";
  return ballot || browsed ? words.question : phrase(words, "vote_now");
}

function draw() {
  if (!view) return;
  const { words, state } = view;
  const live = connection === "open";
  const show = playing?.showing.phases[playing.index]?.show;
  switcher.update(show === "switch" ? view : null);
  const watching = running !== null || (playing !== null && !switcher.marking);
  const waiting = state !== "running";
  const voting = live && !watching && (view.ballot !== null || view.scene !== undefined);

  slider.draw(running !== null, waiting && !patterns.active && !playing);
  setLanguage(words.language);
  document.documentElement.style.setProperty("--grey", String(view.grey));
  document.documentElement.classList.toggle("light", view.grey > LIGHT_GREY);
  document.body.classList.toggle("watching", patterns.active || (live && !waiting && !voting));
  const naming = playing?.index === -1 && playing.showing.phases[0].label !== "";
  byId("words").hidden = patterns.active || (watching && show !== "grey" && !naming);
  byId("ballot").hidden = !voting || !view.ballot;
  byId("scene").hidden = !voting;
  setText(byId("position"), positionPhrase(words, waiting ? null : view.position));
  setText(byId("heading"), heading(view));
  setText(byId("instructions"), state === "ready" && !view.form && !view.notice ? words.instructions : "");
  setText(byId("start"), phrase(words, state === "ready" ? "start" : "continue"));
  byId("start").hidden = !(live && view.can_start);
  setText(byId("fullscreen"), phrase(words, "fullscreen"));
  byId("fullscreen").hidden = !waiting || display.fullscreen || !document.fullscreenEnabled;
  const status = watching ? "" : (form.status ?? voter.status ?? slider.status ?? scene.status ?? (switcher.marking ? "switch" : scene.hint));
  setText(byId("status"), phrase(words, connection === "closed" ? "offline" : status, { labels: scene.unmarked }));
  drawWarnings(state === "ready" || state === "paused" ? warnings(view) : []);
}

function displayChanged() {
  shelf.place();
  patterns.place();
  reportScreen();
  draw();
}

async function keepMeasuring() {
  if (view?.state !== "running" || display.refresh === null) {
    await measureRefresh();
    displayChanged();
  }
  setTimeout(keepMeasuring, REMEASURE_MS);
}

// Browsers grant this only sometimes, and the stage works without it.
const fillScreen = () => document.documentElement.requestFullscreen?.({ navigationUI: "hide" }).catch(() => {});

async function start() {
  if (!display.fullscreen) await fillScreen();
  link.send({ type: "start" });
}

byId("fullscreen").addEventListener("click", fillScreen);
addEventListener("click", () => patterns.active && !display.fullscreen && fillScreen());
byId("start").addEventListener("click", start);
addEventListener("click", () => scene.stop());
addEventListener("keydown", ({ key, repeat, target }) => {
  if (key === " " && !repeat) scene.stop();
  if (key === "Enter" && !repeat && view?.can_start && !patterns.active && !(target instanceof HTMLButtonElement)) start();
});
for (const gesture of ["click", "keyup"]) addEventListener(gesture, displayChanged); // either lets sound play
addEventListener("contextmenu", (event) => (playing || running) && event.preventDefault());
document.addEventListener("visibilitychange", () => {
  if (document.hidden) (playing ?? running)?.stop.abort(new Error(HIDDEN));
});
watchDisplay(displayChanged);
keepMeasuring();
keepAwake(true);
testAbility(displayChanged);
