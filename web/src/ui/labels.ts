// The page's words for the engine's names. A name that is missing here is shown as it is.

const LABELS = new Map(Object.entries({
  "dialect mon": ".mon",
  "dialect baci": "BACI C--",
  "dialect textbook": "pseudo-code",
  "dialect c": "C with pthreads",

  "mode memory": "Memory",
  "memory sc": "sc: a store is seen at once",
  "memory tso": "tso: stores are delayed, as on x86",
  "memory pso": "pso: stores can also pass each other",
  "mode store-buffer": "Stores that a buffer holds",
  "mode semaphores": "Semaphores",
  "semaphores fifo": "fifo: wake the longest waiter",
  "semaphores weak": "weak: wake any waiter",
  "semaphores busy": "busy: waiters spin",
  "mode monitors": "Monitors",
  "monitors hoare": "hoare: the woken process runs",
  "monitors mesa": "mesa: the signaller goes on",
  "mode scheduler": "Scheduler",
  "scheduler rr": "rr: may preempt at any step",
  "scheduler nonpreemptive": "nonpreemptive: runs until it gives way",
  "scheduler priority": "priority: the highest runs",
  "mode on-deadlock": "On deadlock",
  "on-deadlock report": "report it",
  "on-deadlock preempt": "preempt: take a semaphore away",
  "mode races": "Data races",
  "races false": "are allowed",
  "races true": "fail",
  "mode spurious": "Spurious wake-ups, in C",
  "spurious false": "never happen",
  "spurious true": "can end a pthread_cond_wait",

  "topic mutex": "Races and mutual exclusion",
  "topic semaphores": "Semaphores",
  "topic monitors": "Monitors",
  "topic memory": "Weak memory",
  "topic scheduling": "Scheduling",
  "topic linked": "Linked structures",
  "topic pthreads": "C with pthreads",
  "topic baci": "BACI",

  "goal assertion": "make an assertion fail",
  "goal invariant": "break the invariant",
  "goal mutual-exclusion": "get two processes into the critical section at once",
  "goal deadlock": "get processes stuck, waiting for ever",
  "goal livelock": "get processes spinning with no way out",
  "goal runtime-error": "cause a run-time error",
  "goal race": "bring two processes to one variable at once, with one about to write it",
  "goal progress": "reach a loop of steps, fair to all, in which a process wants to enter and nobody does",
  "goal starvation": "go round a loop of steps, fair to all, that keeps one process out",
  "goal unbounded-waiting": "go round a loop of steps in which one process waits and another enters",
}));

export function label(group: string, name: string): string {
  return LABELS.get(`${group} ${name}`) ?? name;
}

/** Sorts the names of a group into the order above. Unknown names go last. */
export function inOrder(group: string, names: Iterable<string>): string[] {
  const known = [...LABELS.keys()];
  const rank = (name: string) => LABELS.has(`${group} ${name}`) ? known.indexOf(`${group} ${name}`) : known.length;
  return [...names].sort((a, b) => rank(a) - rank(b));
}
