import { isIP } from "node:net";
import type { Redis } from "ioredis";
import { abortError, GroundgridError, throwIfAborted } from "../../core/errors.js";
import { systemCode } from "../../io/files/system-errors.js";
import { aboveZero } from "./options.js";

export const QUEUE_NAME = "groundgrid";

const DEFAULT_TIMEOUT_SECONDS = 15;
const BEAT_MS = 250;
const RETRY_MS = 500;

export interface LinkOptions {
  queue: string;
  queueTimeout?: number;
  signal?: AbortSignal;
}

type BullMq = typeof import("bullmq");

/** A connection to Redis that cannot hang. It rides out a short break, and fails once the server has been silent too long. */
export class Link {
  /** The server, as messages name it: with no user or password. */
  readonly label: string;
  readonly client: Redis;
  private readonly clients: Redis[] = [];
  private readonly secrets: string[];
  private readonly timer: NodeJS.Timeout;
  private readonly guarded = new Set<(error: GroundgridError) => void>();
  private failure: GroundgridError | undefined;
  private lastError: unknown;
  private wasReady = false;

  private constructor(
    readonly bullMq: BullMq,
    Client: typeof Redis,
    url: URL,
    seconds: number,
  ) {
    this.label = `${url.protocol}//${url.host}${url.pathname.length > 1 ? url.pathname : ""}`;
    const password = decodeURIComponent(url.password) || process.env.GROUNDGRID_QUEUE_PASSWORD;
    this.secrets = [password, url.password].filter((secret): secret is string => Boolean(secret));
    const host = url.hostname.replace(/^\[|\]$/g, "");
    this.client = new Client({
      host,
      port: Number(url.port || 6379),
      db: Number(url.pathname.slice(1)),
      username: decodeURIComponent(url.username) || undefined,
      password,
      // Node sends no server name unless told, and hosted servers route by it. An address may not be one.
      tls: url.protocol === "rediss:" ? { servername: isIP(host) ? undefined : host } : undefined,
      lazyConnect: true,
      maxRetriesPerRequest: null,
      disconnectTimeout: BEAT_MS,
      retryStrategy: () => (this.wasReady && !this.failure ? RETRY_MS : null),
    });
    this.adopt(this.client);
    this.timer = this.watch(seconds);
  }

  static async open({ queue, queueTimeout = DEFAULT_TIMEOUT_SECONDS, signal }: LinkOptions): Promise<Link> {
    const url = parseUrl(queue);
    const seconds = aboveZero(queueTimeout, "--queue-timeout");
    const [bullMq, { Redis: Client }] = await loadPackages();
    throwIfAborted(signal);
    const link = new Link(bullMq, Client, url, seconds);
    const abort = (): void => link.fail(abortError(signal as AbortSignal));
    signal?.addEventListener("abort", abort);
    try {
      await link.guard(link.client.connect(), "cannot be reached");
      // A refused database is only reported, and the connection goes on with database 0.
      if (link.lastError) throw link.error("cannot be used");
      link.wasReady = true;
      return link;
    } catch (error) {
      link.close();
      throw error;
    } finally {
      signal?.removeEventListener("abort", abort);
    }
  }

  /** Keeps an error that was only reported, for the message if the link then fails. */
  readonly note = (error: unknown): void => {
    this.lastError = error;
  };

  /** The outcome of some work with Redis, or a QUEUE_ERROR if it fails or the link does. */
  guard<T>(work: Promise<T>, failing = "refused a command"): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.failure) reject(this.failure);
      this.guarded.add(reject);
      work
        .then(resolve, (error) => reject(this.error(failing, this.lastError ?? error)))
        .finally(() => this.guarded.delete(reject));
    });
  }

  close(): void {
    this.fail(this.error("was closed"));
    for (const client of this.clients) client.disconnect();
  }

  /** It carries no `cause`, since the client's errors hold the arguments of a command, and so may hold the password. */
  error(what: string, cause: unknown = this.lastError): GroundgridError {
    const found = cause instanceof Error ? cause.message || systemCode(cause) : undefined;
    const detail = found && this.secrets.reduce((text, secret) => text.replaceAll(secret, "***"), found);
    const wayOut = "Check the server and the URL, and run again: what is finished is kept.";
    return new GroundgridError(
      "QUEUE_ERROR",
      `Redis at ${this.label} ${what}${detail ? ` (${detail})` : ""}. ${wayOut}`,
    );
  }

  /** BullMQ waits for jobs on a copy of the client, which it cannot close while the server is silent. */
  private adopt(client: Redis): Redis {
    const duplicate = client.duplicate.bind(client) as (...args: unknown[]) => Redis;
    this.clients.push(client.on("error", this.note));
    return Object.assign(client, { duplicate: (...args: unknown[]) => this.adopt(duplicate(...args)) });
  }

  /** Beats are counted, and not time, so that a busy or suspended process does not blame the server. */
  private watch(seconds: number): NodeJS.Timeout {
    let missed = 0;
    let isAsking = false;
    const answered = (): void => {
      missed = 0;
      this.lastError = undefined;
    };
    return setInterval(async () => {
      if (++missed * BEAT_MS > 1000 * seconds + BEAT_MS) this.fail(this.error(`has not answered for ${seconds} s`));
      if (isAsking) return;
      isAsking = true;
      await this.client.ping().then(answered, this.note);
      isAsking = false;
    }, BEAT_MS);
  }

  private fail(error: GroundgridError): void {
    this.failure ??= error;
    clearInterval(this.timer);
    for (const reject of this.guarded) reject(this.failure);
    this.guarded.clear();
  }
}

/** The text is never repeated in the error, since a password may be anywhere in it. */
function parseUrl(text: string): URL {
  try {
    const url = new URL(text);
    decodeURIComponent(url.username + url.password);
    if (/^rediss?:$/.test(url.protocol) && url.hostname && /^(\/\d*)?$/.test(url.pathname + url.search + url.hash))
      return url;
  } catch {
    // Refused below.
  }
  throw new GroundgridError(
    "BAD_OPTION",
    "--queue takes redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE], or rediss:// for TLS. Percent-encode any punctuation in the password.",
  );
}

async function loadPackages(): Promise<[BullMq, { Redis: typeof Redis }]> {
  try {
    // Not as literals, which a bundler would have to find though they are optional.
    const [bullmq, ioredis] = await Promise.all(["bullmq", "ioredis"].map((name) => import(name)));
    return [bullmq, ioredis];
  } catch (error) {
    if (!systemCode(error)?.endsWith("MODULE_NOT_FOUND")) throw error;
    const reason =
      "A queue needs the packages bullmq and ioredis. Install them beside groundgrid: npm install bullmq@6 ioredis@6 (with --global if groundgrid is).";
    throw new GroundgridError("QUEUE_ERROR", reason, {}, { cause: error });
  }
}
