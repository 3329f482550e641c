// Asks the server, which is at the page's own address.
import type { Requests } from "./requests";

export type Start = Requests["start"]["answer"];

export const CONFLICT = 409;
export const UNKNOWN_SESSION = 410;

/** `status` is 0 if nothing answered. */
export class Failure extends Error {
  constructor(message: string, readonly status: number) {
    super(message);
  }
}

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof Failure && error.status === status;
}

export function messageOf(error: unknown): string {
  const text = error instanceof Error ? error.message : String(error);
  return text.charAt(0).toUpperCase() + text.slice(1);
}

async function failureOf(response: Response): Promise<Failure> {
  const body = (await response.json().catch(() => ({}))) as { error?: string };
  return new Failure(body.error ?? `The server answered ${response.status}.`, response.status);
}

export async function ask<Name extends keyof Requests>(
  name: Name, body: Requests[Name]["ask"],
): Promise<Requests[Name]["answer"]> {
  const headers = { "Content-Type": "application/json" };
  const request = { method: "POST", headers, body: JSON.stringify(body) };
  const response = await fetch(`api/${name}`, request)
    .catch(() => { throw new Failure("The server does not answer.", 0); });
  if (!response.ok) throw await failureOf(response);
  return (await response.json()) as Requests[Name]["answer"];
}
