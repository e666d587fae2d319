import { useLayoutEffect } from 'preact/hooks';
import { Store } from './kit/store.ts';

export type TabId = 'devices' | 'rules' | 'effects' | 'energy' | 'activity' | 'settings';

export const currentTab = new Store<TabId>('devices');

/** The tabs that have an editor open, with a save button of its own. */
export const editingIn = new Store<TabId[]>([]);

/** Lists the current tab in `editingIn` while the calling editor is open. */
export function useEditing(): void {
  useLayoutEffect(() => {
    const tab = currentTab.value;
    editingIn.set([...editingIn.value, tab]);
    return () => editingIn.set(editingIn.value.filter((each) => each !== tab));
  }, []);
}
