// IndexedDB as promises, and locks between tabs. A browser may refuse either, as for a file opened from an e-mail.

/** @type {Promise<IDBDatabase> | null} */
let connection = null;
/** @type {Map<string, Promise<unknown>>} */
const queues = new Map();

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
export function answerTo(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

async function connect() {
  const request = indexedDB.open("vocoder", 1);
  request.onupgradeneeded = () => {
    request.result.createObjectStore("messages", { keyPath: "id" });
    request.result.createObjectStore("sounds"); // each chunk under [the sound's id, its number]
  };
  const database = await answerTo(request);
  database.onversionchange = () => database.close();
  return database;
}

/**
 * Do some work in one transaction, and return its result once that is on the disk.
 * @template T
 * @param {"messages" | "sounds"} name
 * @param {IDBTransactionMode} mode
 * @param {(table: IDBObjectStore) => T | Promise<T>} work It may wait for nothing but its own requests.
 */
export async function transact(name, mode, work) {
  try {
    connection ??= connect();
    const transaction = (await connection).transaction(name, mode, { durability: "strict" });
    const ended = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    const working = (async () => work(transaction.objectStore(name)))();
    return (await Promise.all([working, ended]))[0];
  } catch (error) {
    // A browser can close the connection while the page is in the background, so the next try makes a new one.
    connection?.then((database) => database.close()).catch(() => {});
    connection = null;
    throw error;
  }
}

/**
 * Do some work after all that this tab began before it under the same name.
 * @template T
 * @param {string} name
 * @param {() => Promise<T>} work
 */
export function inTurn(name, work) {
  const done = (queues.get(name) ?? Promise.resolve()).then(work, work);
  queues.set(name, done);
  return done;
}

/**
 * The same among all tabs. A tab that is closed lets go.
 * @template T
 * @param {string} name
 * @param {() => Promise<T>} work
 * @returns {Promise<T>}
 */
export function alone(name, work) {
  return inTurn(`lock ${name}`, async () => {
    const hasLocks = await navigator.locks?.query().catch(() => null);
    return hasLocks ? navigator.locks.request(`vocoder ${name}`, work) : work();
  });
}
