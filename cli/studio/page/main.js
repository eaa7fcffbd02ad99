// Puts the page together, and opens what the command line named.
import { ask } from "./api.js";
import { mountAxis } from "./axis.js";
import { mountBytes } from "./bytes.js";
import { mountConditions } from "./conditions.js";
import { byId } from "./dom.js";
import { mountEditing } from "./editing.js";
import { mountExport } from "./export.js";
import { mountFindings } from "./findings.js";
import { mountGroup } from "./group.js";
import { mountHeader } from "./header.js";
import { mountKeep } from "./keep.js";
import { mountKeys } from "./keys.js";
import { mountLanes } from "./lanes.js";
import { mountOverlay } from "./overlay.js";
import { mountPlay } from "./play/pane.js";
import { mountPointer } from "./pointer.js";
import { mountPreview } from "./preview.js";
import { mountScrub } from "./scrub.js";
import { mountSelection } from "./selection.js";
import { mountSession, restore } from "./session.js";
import { mountSettings } from "./settings.js";
import { mountStart, openFirst } from "./start.js";
import { attempt } from "./status.js";
import { update } from "./store.js";
import { mountTabs } from "./tabs.js";
import { mountToolbar } from "./toolbar.js";
import { mountTransitions } from "./transitions.js";

/* The sheet of keys lists the commands in this order. */
for (const mount of [
  mountSelection,
  mountAxis,
  mountEditing,
  mountFindings,
  mountSettings,
  mountOverlay,
  mountScrub,
  mountPreview,
  mountConditions,
  mountStart,
  mountKeep,
  mountExport,
  mountHeader,
  mountKeys,
  mountTabs,
  mountToolbar,
  mountLanes,
  mountPointer,
  mountGroup,
  mountBytes,
  mountTransitions,
  mountSession,
])
  mount();

await attempt(async () => {
  const catalogue = await ask("api/studio");

  update({ catalogue, panel: catalogue.panel, film: catalogue.film });
  await mountPlay(byId("play"));
  if (!(await attempt(restore))) await openFirst();
  if (!document.querySelector("dialog")) byId("lanes").focus();
});
document.body.dataset.ready = "";
