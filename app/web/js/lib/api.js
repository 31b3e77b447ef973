// Calls to the public API. A request is {path, method, query, json, file}; only `path` is needed.

import { replaceKey, storedKey } from "./key.js";

const BUSY_RETRIES = 3;
const MOST_REMEMBERED = 8;
const FROM_A_PROXY = {
  413: "A proxy in front of the service refused a request of this size.",
  414: "A proxy in front of the service refused an address of this length.",
  502: "A proxy could not reach the service.",
  504: "A proxy in front of the service stopped waiting for the answer.",
};

/** An RFC 9457 problem from the service, or one of the page's own in the same shape. */
export class Problem extends Error {
  constructor({ detail, status = 0, errors = [], candidates = null }) {
    super(detail);
    Object.assign(this, { status, errors, candidates });
  }
}

export const invalid = (errors) => new Problem({ detail: errors[0].detail, errors });

export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

/** Relative to the page, so that the service can sit under a proxy's prefix. A list in the query
 * repeats its name. */
export function urlOf({ path, query = {} }) {
  const url = new URL(path, document.baseURI);
  const pairs = Array.isArray(query) ? query : Object.entries(query);
  url.search = new URLSearchParams(
    pairs.flatMap(([name, values]) => [values].flat().map((value) => [name, value])),
  );
  return url.href;
}

/** The reply's JSON. Throws a Problem unless it was aborted. */
export const call = (request, signal) =>
  answerTo(request, signal, "application/json", (reply) =>
    reply.status === 204 ? null : reply.json(),
  );

/** The reply as a `file` of this type, and the codes of its `warnings`. */
export const download = (request, type) =>
  answerTo(request, undefined, type, async (reply) => ({
    file: await reply.blob(),
    warnings: reply.headers.get("Cellmarket-Warnings")?.split(", ") ?? [],
  }));

async function answerTo(request, signal, accept, read) {
  try {
    const response = await send(request, signal, accept);
    if (!response.ok) throw await problemOf(response);
    return await read(response);
  } catch (error) {
    if (error instanceof Problem || signal?.aborted) throw error;
    throw new Problem({ detail: "The service did not answer. Check that it is running." });
  }
}

const remembered = new Map();

/** As `call`, for a costly answer that several views use. The same request has the same answer. */
export async function recall(request, signal) {
  const key = JSON.stringify(request);
  const answer = remembered.get(key) ?? (await call(request, signal));
  remembered.delete(key);
  remembered.set(key, answer);
  if (remembered.size > MOST_REMEMBERED) remembered.delete(remembered.keys().next().value);
  return answer;
}

export const forgetAnswers = () => remembered.clear();

/** Resolves to the Problem if the service refuses, for a part that a view can do without. */
export const orRefusal = (promise) =>
  promise.catch((problem) => (problem.status === 422 ? problem : Promise.reject(problem)));

async function send(request, signal, accept) {
  const body = request.file ?? JSON.stringify(request.json);
  const method = request.method ?? (body ? "POST" : "GET");
  let retries = 0;
  for (;;) {
    const key = storedKey();
    const headers = { Accept: accept };
    if (key) headers.Authorization = `Bearer ${key}`;
    if (body) headers["Content-Type"] = `application/${request.file ? "octet-stream" : "json"}`;
    const response = await fetch(urlOf(request), { method, headers, body, signal });
    if (response.status === 429 && retries++ < BUSY_RETRIES) {
      await pause(Number(response.headers.get("Retry-After")) || 1);
    } else if (response.status !== 401 || !(await replaceKey(key))) {
      return response;
    }
  }
}

async function problemOf(response) {
  const { status } = response;
  if (status === 401) return new Problem({ detail: "This service needs a key.", status });
  const document = await response.json().catch(() => ({}));
  const { detail = FROM_A_PROXY[status] ?? `The service answered with status ${status}.` } =
    document;
  // The service leads with the pointer to a fault, which the page words as it does any other name.
  const named = detail.replace(
    /^(?:\/scenario|\/decisions)?\/(\S+): /,
    (_, path) => `\`${path.replaceAll("/", ".")}\`: `,
  );
  return new Problem({ ...document, detail: named, status });
}
