const CHECKPOINT_SPACING = 128;

/** Answers what the machine looked like at any frame of a schedule. */
export class RunHistory {
  /** @param {Schedule} schedule */
  constructor(schedule) {
    this.schedule = schedule;
    this.frames = schedule.frames;
    this.last = this.frames.length - 1;
    /** @type {Snapshot[]} */
    this.checkpoints = [];
    /** @type {Map<Actor, Stretch[]>} */
    this.lanes = new Map();
    this.output = "";
    /** @type {number[]} */
    this.outputLengths = [];

    /** @type {Snapshot} */
    const snapshot = { processes: {}, variables: {}, semaphores: {}, monitors: {} };
    this.frames.forEach((frame, index) => {
      RunHistory.apply(snapshot, frame);
      if (index % CHECKPOINT_SPACING === 0) this.checkpoints.push(RunHistory.copy(snapshot));
      for (const [actor, view] of Object.entries(frame.processes ?? {})) this.extendLane(Number(actor), view, index);
      this.output += frame.output ?? "";
      this.outputLengths.push(this.output.length);
    });
  }

  /** @param {Actor} actor @param {ProcessView} view @param {number} index */
  extendLane(actor, view, index) {
    const lane = this.lanes.get(actor) ?? [];
    this.lanes.set(actor, lane);
    const open = lane.at(-1), critical = view.critical ?? false;
    if (open?.state === view.state && open.critical === critical) return;
    if (open) open.to = index;
    lane.push({ from: index, to: view.state === "ended" ? index : this.frames.length, state: view.state, critical });
  }

  /** @param {Snapshot} snapshot @param {Frame} frame */
  static apply(snapshot, frame) {
    for (const [actor, view] of Object.entries(frame.processes ?? {})) {
      if (view.state === "ended") delete snapshot.processes[Number(actor)];
      else snapshot.processes[Number(actor)] = view;
    }
    Object.assign(snapshot.variables, frame.variables);
    Object.assign(snapshot.semaphores, frame.semaphores);
    Object.assign(snapshot.monitors, frame.monitors);
  }

  /** @param {Snapshot} from @returns {Snapshot} */
  static copy(from) {
    return {
      processes: { ...from.processes }, variables: { ...from.variables },
      semaphores: { ...from.semaphores }, monitors: { ...from.monitors },
    };
  }

  /** @param {number} index */
  at(index) {
    const checkpoint = Math.floor(index / CHECKPOINT_SPACING);
    const snapshot = RunHistory.copy(this.checkpoints[checkpoint]);
    for (let i = checkpoint * CHECKPOINT_SPACING + 1; i <= index; i++) RunHistory.apply(snapshot, this.frames[i]);
    return snapshot;
  }

  /** @param {Actor} actor */
  name(actor) {
    return this.schedule.actors[actor] ?? "a process";
  }

  /** The frame of the first step that repeats: past the last if nobody moves again, and 0 if there is no loop. */
  get loopStart() {
    return this.schedule.loop ? Math.max(1, this.schedule.loop - this.frames[0].n) : 0;
  }
}
