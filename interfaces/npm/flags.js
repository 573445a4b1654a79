// The places of the flags that the two threads share.

/** Set by the worker, once the command will stop tidily if asked. */
export const INTERRUPTIBLE = 0;
/** Set by the first thread, to ask it. */
export const INTERRUPTED = 1;
