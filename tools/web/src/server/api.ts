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
  return error instanceof Error ? error.message : String(error);
}

/** The server's messages start in lower case, or with the name of a file. */
export function asSentence(message: string): string {
  return message.replace(/^[a-z](?=[a-z]* )/, letter => letter.toUpperCase());
}

async function failureOf(response: Response): Promise<Failure> {
  const body = (await response.json().catch(() => ({}))) as { error?: string };
  const message = asSentence(body.error ?? `The server answered ${response.status}.`);
  return new Failure(message, response.status);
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
