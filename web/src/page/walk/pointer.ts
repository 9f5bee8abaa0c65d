import type { Vector } from "../../cohear/index.js";
import type { Camera, Pixel } from "./camera.js";
import type { Sound } from "./sounds.js";

/** How near a sound a press has to be to take hold of it. */
const REACH_PX = { mouse: 14, finger: 22 };

export interface Pointed {
  camera(): Camera | undefined;
  sounds: Sound[];
  walkTo(goal: Vector): void;
  turnBy(degrees: number): void;
  move(sound: Sound, to: Vector): void;
  choose(sound: Sound): void;
}

/** A press on the plan sends the listener there, or drags a sound. The right button turns the head. */
export function followPointer(canvas: HTMLCanvasElement, target: Pointed): void {
  let drag: { id: number; follow(event: PointerEvent): void } | undefined;
  const pixelOf = ({ offsetX, offsetY }: PointerEvent): Pixel => [offsetX, offsetY];

  function soundAt(event: PointerEvent, camera: Camera): Sound | undefined {
    const reach = event.pointerType === "mouse" ? REACH_PX.mouse : REACH_PX.finger;
    return target.sounds.findLast((sound) => {
      const [x, y] = camera.toPixel(sound.position);
      return Math.hypot(x - event.offsetX, y - event.offsetY) < reach;
    });
  }

  canvas.onpointerdown = (press) => {
    const camera = target.camera();
    if (!camera || drag) return;
    canvas.setPointerCapture(press.pointerId);
    const [id, sound] = [press.pointerId, soundAt(press, camera)];
    if (press.button === 2) {
      drag = { id, follow: (event) => target.turnBy(-0.5 * event.movementX) };
    } else if (sound) {
      target.choose(sound);
      drag = { id, follow: (event) => target.move(sound, camera.toLevel(pixelOf(event), sound.position[2])) };
    } else {
      drag = { id, follow: (event) => target.walkTo(camera.toLevel(pixelOf(event), 0)) };
      drag.follow(press);
    }
  };
  canvas.onpointermove = (event) => {
    const camera = target.camera();
    if (drag?.id === event.pointerId) drag.follow(event);
    else if (camera) canvas.classList.toggle("grabbing", Boolean(soundAt(event, camera)));
  };
  canvas.onlostpointercapture = ({ pointerId }) => {
    if (drag?.id === pointerId) drag = undefined;
  };
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      target.camera()?.zoom(1.15 ** -Math.sign(event.deltaY));
    },
    { passive: false },
  );
}
