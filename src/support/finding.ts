/** One line of `hearth doctor`. It may be pasted into a bug report, so it holds no secrets. */
export interface Finding {
  check: string;
  status: 'ok' | 'warning' | 'problem';
  message: string;
  remedy?: string;
}
