// Keeps a fault in one pane from taking the page down, and with it the way to the text.
import { Component, type ReactNode } from "react";
import { messageOf } from "../server/api";

/** It tries again when `subject` changes. */
interface Props { subject: unknown; children: ReactNode }
interface State { fault: string | null }

export class Guard extends Component<Props, State> {
  override state: State = { fault: null };

  static getDerivedStateFromError(error: unknown): State {
    return { fault: messageOf(error) };
  }

  override componentDidUpdate({ subject }: Props): void {
    if (this.state.fault !== null && subject !== this.props.subject) this.setState({ fault: null });
  }

  override render(): ReactNode {
    const { fault } = this.state;
    if (fault === null) return this.props.children;
    return <p className="empty" role="alert">The editor has failed to show this: {fault}</p>;
  }
}
