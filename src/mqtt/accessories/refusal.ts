/**
 * Thrown to answer a request with `ack: false`. The texts are homebridge-mqtt's, down to their punctuation, because
 * flows match on them.
 */
export class Refusal extends Error {}

/** With `topic_type: "single"`, it goes to `from/response/undefined` whatever name the request has. */
export class UnaddressedRefusal extends Refusal {}
