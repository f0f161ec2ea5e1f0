/** What is happening and what the operator should do next, in words. */

import { counted } from "./parts.js";

/** @import { ConsoleView, SeatRow } from "../protocol.js" */

const PHASES = {
  first: "Showing the first picture",
  second: "Showing the second picture",
  third: "Showing the source",
  both: "Showing both pictures",
  switch: "The observer is switching between the pictures",
  grey: "Grey between pictures",
  vote: "Voting",
};

/** @param {SeatRow[]} seats */
function named(seats) {
  const names = seats.slice(0, 5).map(({ code, seat }) => `${code} (seat ${seat})`);
  if (seats.length > names.length) names.push(`${seats.length - names.length} more`);
  return new Intl.ListFormat("en-GB").format(names);
}

/** @param {ConsoleView} view */
export function takenSeats(view) {
  return view.seats.filter(({ place }) => place !== null);
}

/**
 * A trial's one number, as on score sheets and in the report: training is counted apart.
 * @param {ConsoleView} view
 * @param {number} index
 */
export function trialName({ trials }, index) {
  const training = trials[index].kind === "training";
  const number = trials.slice(0, index + 1).filter(({ kind }) => (kind === "training") === training).length;
  return trials[index].name ?? `${training ? "Practice" : "Trial"} ${number}`;
}

/**
 * The first session with trials left, looking onwards from the chosen one.
 * @param {ConsoleView} view
 */
export function nextSession({ sessions, session }) {
  const at = sessions.findIndex(({ name }) => name === session);
  return [...sessions.slice(at + 1), ...sessions.slice(0, at)].find(({ status }) => status === "new" || status === "begun");
}

/**
 * The taken seats that still need a handset. A lone observer needs none: they can vote on the stage page.
 * @param {ConsoleView} view
 */
export function seatsToJoin(view) {
  const seats = takenSeats(view);
  return seats.length > 1 || view.stage.player ? seats.filter(({ connected }) => !connected) : [];
}

/**
 * Who sits elsewhere than in the group's last session. A handset votes for its seat, whoever holds it.
 * @param {ConsoleView} view
 */
export function seatChanges({ observers, seats }) {
  const moves = observers.flatMap(({ code, seat, previous_seat }) => {
    if (seat === null || previous_seat === null || seat === previous_seat) return [];
    const name = seats.find((row) => row.seat === seat)?.name;
    return [`${code} to seat ${seat}${name ? ` (${name})` : ""}`];
  });
  if (!moves.length) return "";
  return `Observers change seats: ${moves.join(", ")}. Each handset stays at its seat; on their own phones, they scan the new seat's code.`;
}

/**
 * The sliders that need the operator's eye.
 * @param {ConsoleView} view
 * @param {import("../protocol.js").Traces} traces
 */
export function sliderWarnings(view, traces) {
  if (view.state !== "running") return [];
  return Object.entries({ silent: "No samples are coming from", still: "No move for a minute from" }).flatMap(([kind, words]) => {
    const seats = takenSeats(view).filter(({ seat }) => traces.seats.some((trace) => trace.seat === seat && trace.concern === kind));
    return seats.length ? [`${words} ${named(seats)}.`] : [];
  });
}

/** @param {ConsoleView} view */
export function testBegun({ trials }) {
  return trials.some(({ kind, showings }) => kind !== "training" && showings.length);
}

/**
 * @param {ConsoleView} view
 * @param {(observer: import("../protocol.js").ObserverRow) => boolean} test
 */
function seatsOf(view, test) {
  return takenSeats(view).filter(({ place }) => view.observers.some((observer) => observer.place === place && test(observer)));
}

/**
 * Who has questions open on their handset, in words.
 * @param {ConsoleView} view
 */
export function stillAnswering(view) {
  const seats = seatsOf(view, ({ answering }) => answering);
  return seats.length ? `Still to answer the questions: ${named(seats)}.` : null;
}

/**
 * What stands in the way of a showing, if anything does.
 * @param {ConsoleView} view
 */
export function obstacle(view) {
  const away = seatsToJoin(view);
  if (!view.stage.connected && view.stage.player) return `Waiting for ${view.stage.player} to start.`;
  if (!view.stage.connected) return `Open the stage on ${view.display ? `the display “${view.display}”` : "the display under test"}.`;
  if (!takenSeats(view).length) return "Give at least one observer a seat.";
  if (away.length) return `No handset for ${named(away)}. Show them their QR code, ${view.slider ? "assign a fader, " : ""}or mark them absent.`;
  const awaited = seatsOf(view, ({ consent }) => consent === "awaited");
  return awaited.length ? `Waiting for the consent of ${named(awaited)}.` : null;
}

/**
 * @param {ConsoleView} view
 * @returns {[headline: string, detail: string]}
 */
export function advice(view) {
  const first = obstacle(view);
  switch (view.state) {
    case "ready":
      return first ? ["Setting up", first] : ["Ready to start", stillAnswering(view) ?? view.directions ?? "Check the observers' codes, let them read the instructions, then start."];
    case "hold":
      return ["Practice is over", first ?? `Answer the observers' questions, then ${testBegun(view) ? "go on with" : "begin"} the test.`];
    case "paused":
      return ["Paused", first ?? stillAnswering(view) ?? view.directions ?? "Resume when everyone is ready."];
    case "running": {
      if (view.versions) {
        const { marked, total } = view.versions;
        return [view.phase === "switch" ? "Waiting for the observer" : "Showing a version", `They have marked ${marked} of the ${total} versions, and go at their own pace.`];
      }
      const waiting = takenSeats(view).filter(({ voted }) => !voted);
      if (view.overdue) return [`Waiting for ${named(waiting)}`, "The time to vote is up. Wait, or go on and record the vote as missing."];
      const showing = view.slider ? "Showing the programme" : PHASES[view.phase ?? "grey"];
      const detail = view.phase === "vote" && waiting.length ? `Still to vote: ${named(waiting)}.` : (view.directions ?? "The session runs by itself.");
      return [view.phase ? showing : view.directions ? "Between trials" : "Loading the pictures", detail];
    }
    case "finished": {
      const left = new Set(view.trials.filter(({ status }) => status !== "done").map(({ scene, index }) => scene ?? index)).size;
      if (left) return ["Ended early", `Its votes are saved. Resume to show the ${counted(left, "trial")} left. ${view.directions ?? ""}`.trim()];
      const open = stillAnswering(view);
      if (open) return ["Session complete", `Its votes are saved. ${open} Let them finish first.`];
      if (nextSession(view)) return ["Session complete", "Its votes are saved."];
      return ["Session complete", "No other session is waiting. The report is under Results."];
    }
  }
}
