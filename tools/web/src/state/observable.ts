// State that lives outside React, and tells it of changes.
import { useSyncExternalStore } from "react";

export class Observable {
  private count = 0;
  private readonly listeners = new Set<() => void>();

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  readonly changeCount = (): number => this.count;

  changed(): void {
    ++this.count;
    for (const listener of this.listeners) listener();
  }
}

export function useChanges(observable: Observable): void {
  useSyncExternalStore(observable.subscribe, observable.changeCount);
}
