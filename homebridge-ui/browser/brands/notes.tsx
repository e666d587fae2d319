import { Note } from '../kit/notes.tsx';

export const APPLIED = 'Applied.';
export const IN_CONFIG = <Note>This device is declared in config.json; change it under Settings.</Note>;
