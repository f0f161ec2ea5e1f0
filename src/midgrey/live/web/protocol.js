/** The messages of live/protocol/ as types. That package says what each field means. */

/**
 * @typedef {"ready" | "running" | "hold" | "paused" | "finished"} State
 * @typedef {"first" | "second" | "third" | "both" | "switch" | "grey" | "vote"} Show
 * @typedef {{low: number, high: number, continuous: boolean, words: string[], grades: number[], numbered: boolean}} ScaleView
 * @typedef {{training: boolean, number: number, total: number}} Position
 * @typedef {{key: string, marks: number[] | null}} Ballot
 * @typedef {{label: string, played: boolean, ballot: string | null, mark: number | null}} VersionView
 * @typedef {{key: string, versions: VersionView[], playing: number | null, stoppable: boolean}} SceneView
 */

/**
 * @typedef {object} Words
 * @property {string} language
 * @property {string} instructions
 * @property {string} question
 * @property {ScaleView} scale
 * @property {string[]} marks
 * @property {boolean} apart
 * @property {Record<string, string>} phrases
 */

/**
 * @typedef {object} ObserverView
 * @property {"view"} type
 * @property {State} state
 * @property {Words} words
 * @property {number | null} seat
 * @property {string | null} seat_name
 * @property {string | null} observer
 * @property {Position | null} position
 * @property {string} label
 * @property {Ballot | null} ballot
 * @property {number | null} side
 * @property {boolean} can_start
 * @property {boolean} continuous
 * @property {string | null} slider
 * @property {FormView | null} form
 * @property {"declined" | "second" | "dropped" | "renewed" | "taken" | null} notice
 * @property {string | null} phone
 * @property {SceneView} [scene]
 */

/**
 * @typedef {{text: string, agree: string, decline: string}} ConsentView
 * @typedef {{name: string, text: string, choices: string[], number: boolean, longest: number}} QuestionView
 * @typedef {{key: string, consent: ConsentView | null, questions: QuestionView[]}} FormView
 * @typedef {{type: "answer", id: string, key: string, name: string, text: string}} Answer
 */

/**
 * @typedef {{url: string, width: number, height: number, frames: number, rate: number, still: boolean, sound: boolean}} Media
 * @typedef {{show: Show, seconds: number, label: string}} PhaseView
 * @typedef {{id: string, phases: PhaseView[], media: Media[], title: number, decided: boolean, stopped: boolean, names?: string[]}} ShowingView
 * @typedef {{id: string, segments: Media[]}} RunView
 * @typedef {{id: string, media: Media}} PatternView
 * @typedef {ObserverView & {grey: number, showing: ShowingView | null, run: RunView | null, pattern: PatternView | null, preload: Media[], formats: Media[], side_by_side: boolean}} StageView
 */

/**
 * @typedef {{type: "ack", id: string}} Ack
 * @typedef {{type: "rejected", id: string, message: string}} Rejected
 * @typedef {{type: "refused", message: string}} Refused
 */

/**
 * @typedef {{type: "time", sent: number, now: number, clock: string}} Time
 * @typedef {{type: "track", id: string, key: string, clocks: Record<string, number>, moves: [number, number][], end: number}} Track
 * @typedef {{type: "kept", id: string, refusal: string | null}} TrackKept
 * @typedef {{seat: number, marks: (number | null)[], held: boolean, concern: "silent" | "still" | null}} SeatTrace
 * @typedef {{type: "traces", span: number, starts: number[], seats: SeatTrace[]}} Traces
 */

/**
 * @typedef {object} SessionRow
 * @property {string} name
 * @property {string[]} observers
 * @property {string | null} display
 * @property {number} minutes
 * @property {number} trials
 * @property {number} done
 * @property {"new" | "begun" | "finished" | "ended"} status
 */

/**
 * @typedef {object} SeatRow
 * @property {number} seat
 * @property {string | null} name
 * @property {string | null} place
 * @property {string | null} code
 * @property {string} link
 * @property {string} qr
 * @property {boolean} connected
 * @property {boolean} fader
 * @property {string | null} slider
 * @property {boolean} voted
 * @property {{id: string, name: string, connected: boolean, voting: boolean}[]} phones
 * @property {number} refused
 */

/**
 * @typedef {object} Measured
 * @property {number} frames_expected
 * @property {number} frames_presented
 * @property {Record<string, number>} [counters] mpv's own, by its names
 * @property {number} seconds_expected
 * @property {number} seconds_taken
 */

/**
 * @typedef {object} TrialRow
 * @property {number} index
 * @property {string} [name]
 * @property {string} [scene]
 * @property {boolean} [named]
 * @property {"training" | "dummy" | "test"} kind
 * @property {string} source
 * @property {string} condition
 * @property {"to come" | "current" | "done" | "again"} status
 * @property {number} votes
 * @property {number} missed
 * @property {boolean} faulty
 * @property {ShowingRow[]} showings
 * @property {string[]} notes
 */

/**
 * @typedef {object} ScreenView
 * @property {number} width
 * @property {number} height
 * @property {number} pixel_ratio
 * @property {number | null} refresh
 * @property {boolean} fullscreen
 * @property {string[]} warnings
 */

/**
 * @typedef {{key: string, title: string, kind: "yes or no" | "number" | "words" | "levels", example: string, value: boolean | string | string[] | null}} ReadingRow
 * @typedef {{condition: string, label: string | null}} LabelRow
 * @typedef {{tables: {title: string, rows: Record<string, unknown>[]}[], notes: string[], warnings: string[]}} Scores
 * @typedef {{name: string, title: string, instruction: string, caution: string | null, readings: ReadingRow[], levels: number[]}} SetupStep
 * @typedef {{steps: SetupStep[], step: string | null, level: number | null, shown: boolean, fault: string | null}} SetupView
 * @typedef {{clause: string, item: string, status: "breached" | "departed" | "interim" | "unknown" | "met", value: string | null, limit: string, remedy: string}} FindingRow
 * @typedef {{verdict: string, problem: string | null, findings: FindingRow[]}} ConformanceView
 */

/**
 * @typedef {{expert: boolean | null, acuity: "pass" | "fail" | null, colour_vision: "pass" | "fail" | null} & Record<`${"acuity" | "colour"}_${"chart" | "result"}`, string | null>} Results
 * @typedef {{place: string, code: string, seat: number | null, previous_seat: number | null, withdrawn: boolean} & Standing & Results} ObserverRow
 * @typedef {{excluded: string | null, untrained: boolean, consent: "awaited" | "given" | "declined" | null, answering: boolean}} Standing
 * @typedef {{status: "none" | "playing" | "passed" | "failed" | "stopped", stimulus: string, verdict: string, advice: string[]}} PreflightView
 * @typedef {{source: string, condition: string, facts: string, doubts: string[], warnings: string[]}} StimulusRow
 * @typedef {{source: string, condition: string, playing: boolean, side: number | null, outcome: string}} InspectionView
 * @typedef {{time: string, pictures: Measured[], fault: string | null}} ShowingRow
 * @typedef {{link: string, connected: boolean, screen: ScreenView | null, player: string | null}} StageRow
 */

/**
 * @typedef {object} ConsoleView
 * @property {"view"} type
 * @property {string} title
 * @property {string} method
 * @property {ScaleView | null} slider
 * @property {boolean} lan
 * @property {State} state
 * @property {string | null} reason
 * @property {string | null} directions
 * @property {SessionRow[]} sessions
 * @property {ConformanceView} conformance
 * @property {SetupView} setup
 * @property {PreflightView} preflight
 * @property {StimulusRow[]} stimuli
 * @property {InspectionView | null} inspection
 * @property {string | null} backup_problem
 * @property {LabelRow[]} labels
 * @property {number} places
 * @property {number} lost
 * @property {string} session
 * @property {string | null} display
 * @property {ObserverRow[]} observers
 * @property {SeatRow[]} seats
 * @property {StageRow} stage
 * @property {number | null} trial
 * @property {Show | null} phase
 * @property {boolean} overdue
 * @property {TrialRow[]} trials
 * @property {{marked: number, total: number}} [versions]
 * @property {string[]} actions
 */

/**
 * @typedef {{type: "vote", id: string, key: string, marks: (number | null)[]}} Vote
 * @typedef {Vote
 *   | Answer
 *   | Track
 *   | {type: "sync", sent: number}
 *   | {type: "position", run: string, segment: number, seconds: number, at: number}
 *   | {type: "segment", run: string, segment: number, picture: Measured}
 *   | {type: "switch", side: number}
 *   | {type: "play", scene: string, version: number}
 *   | {type: "stop" | "next", scene: string}
 *   | {type: "start" | "pause" | "skip" | "end" | "preflight" | "stop" | "train" | "add_place"}
 *   | {type: "inspect", source: string, condition: string, flip: boolean}
 *   | {type: "screen"} & ScreenView
 *   | {type: "phase", showing: string, index: number}
 *   | {type: "played", showing: string, pictures: Measured[]}
 *   | {type: "failed", showing: string, reason: string}
 *   | {type: "shown", pattern: string}
 *   | {type: "setup", step: string | null, level: number | null}
 *   | {type: "examine", place: string} & Partial<Results>
 *   | {type: "exclude", place: string, reason: string | null}
 *   | {type: "consent", place: string, given: true | null}
 *   | {type: "drop", seat: number, phone: string}
 *   | {type: "renew", seats: number[]}
 *   | {type: "note", session: string, trial: number, text: string}
 *   | {type: "reading", display: string | null, key: string, value: ReadingRow["value"]}
 *   | {type: "label", condition: string, label: string}
 *   | {type: "choose", session: string}
 *   | {type: "register", place: string, code: string}
 *   | {type: "seat", place: string, seat: number | null}
 *   | {type: "faders", seats: number[]}
 *   | {type: "withdraw", place: string}
 *   | {type: "repeat", trial: number}
 * } Command
 */

export {};
