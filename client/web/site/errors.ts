/** A large file is not on the device, and could not be downloaded. */
export class UnreadError extends Error {}

/** The device has no room to keep one. */
export class NoRoomError extends Error {}
