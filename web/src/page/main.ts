/** Starts the page: its two views, and the files that go to each. */

import { Cohear } from "../cohear/index.js";
import { CompareView } from "./compare/view.js";
import { find } from "./dom.js";
import { type PresetFile, readAudio, readMesh, readPreset, roleOf } from "./files.js";
import { clearMessages, showError } from "./messages.js";
import { type MeshChoice, WalkView } from "./walk/view.js";

function start(cohear: Cohear): void {
  const views = { walk: new WalkView(cohear), compare: new CompareView(cohear) };
  let shown: keyof typeof views = "walk";

  function show(name: keyof typeof views): void {
    shown = name;
    for (const [id, view] of Object.entries(views)) {
      find(`${id}-view`, HTMLElement).hidden = id !== name;
      find(`${id}-tab`, HTMLElement).ariaCurrent = id === name ? "page" : null;
      view.setShown(id === name);
    }
  }

  function goTo(name: keyof typeof views): void {
    location.hash = name;
    show(name);
  }

  /** One file's fault does not stop the others. */
  async function open(files: File[]): Promise<void> {
    clearMessages();
    const companions = files.filter((file) => roleOf(file) === "companion");
    const hasMesh = files.some((file) => roleOf(file) === "mesh");
    let mesh: MeshChoice | undefined;
    let room: PresetFile | undefined;
    let hasSong = false;

    async function takePreset(preset: PresetFile): Promise<void> {
      // One that cannot be read goes to the view that is shown, where the engine names its fault.
      const processor = preset.processor ?? (shown === "compare" ? "reverb" : "room");
      if (processor === "ambi") throw new Error("it is a preset of Ambi, which this page does not play");
      if (processor === "reverb" || processor === "headphones") {
        goTo("compare");
        await views.compare.addPreset(processor, preset);
      } else if (room) throw new Error("a level has only one preset, so this one was left out");
      else room = preset;
    }

    for (const file of files) {
      try {
        const role = roleOf(file);
        if (role === "preset") await takePreset(await readPreset(file));
        else if (role === "companion") {
          if (!hasMesh) throw new Error("it is of use only together with a mesh");
        } else if (role === "mesh") {
          if (mesh) throw new Error("a level has only one mesh, so this one was left out");
          mesh = { name: file.name, bytes: await readMesh(file, companions) };
        } else if (shown === "walk") views.walk.addSound(file.name, await readAudio(file, 1));
        else {
          if (hasSong) throw new Error("one song plays at a time, so this one was left out");
          await views.compare.setSong(file.name, await readAudio(file, 2));
          hasSong = true;
        }
      } catch (error) {
        showError(file.name, error);
      }
    }
    if (!mesh && !room) return;
    views.walk.open(mesh, room);
    goTo("walk");
  }

  const chooser = find("chooser", HTMLInputElement);
  for (const button of document.querySelectorAll<HTMLElement>(".choose"))
    button.onclick = () => chooser.click();
  chooser.onchange = () => {
    void open([...(chooser.files ?? [])]);
    chooser.value = "";
  };
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", (event) =>
    document.body.classList.toggle("dropping", event.relatedTarget !== null),
  );
  addEventListener("drop", (event) => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    void open([...(event.dataTransfer?.files ?? [])]);
  });

  const follow = () => show(location.hash === "#compare" ? "compare" : "walk");
  addEventListener("hashchange", follow);
  follow();
}

Cohear.load()
  .then(start)
  .catch((error) => showError("Cohear", error));
