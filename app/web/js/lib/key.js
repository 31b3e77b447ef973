// The bearer key, asked for when the service wants one and kept for this tab alone.

import { byId } from "./dom.js";

const item = () => `cellmarket-key ${location.pathname}`;
let asking = null;

export const storedKey = () => sessionStorage.getItem(item());

/** Resolves to whether there is a new key to try. Requests refused together share one dialog. */
export function replaceKey(refusedKey) {
  if (storedKey() !== refusedKey) return Promise.resolve(true);
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    byId("key-refused").hidden = refusedKey === null;
    dialog.returnValue = "";
    dialog.onclose = () => {
      if (dialog.returnValue) sessionStorage.setItem(item(), byId("key").value.trim());
      byId("key").value = "";
      asking = null;
      resolve(Boolean(dialog.returnValue));
    };
    dialog.showModal();
  });
  return asking;
}
