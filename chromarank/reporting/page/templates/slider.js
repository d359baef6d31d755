"use strict";
const scenes = JSON.parse(document.getElementById("scenes").textContent);
const [menu, viewer, stage] = ["scene", "viewer", "stage"].map((id) => document.getElementById(id));
const [choices, pictures, lines, dividers] = ["select", "img", "i", "input"].map((tag) => [...viewer.querySelectorAll(tag)]);

// Degraded, restored and clean from left to right. Without a reference there are two panes and one divider.
function openScene() {
  const { layers } = scenes[menu.selectedIndex];
  const restored = layers.filter((layer) => layer.role === "restored");
  const shown = [layers[0], restored.findLast((layer) => layer.first) ?? restored.at(-1), layers.at(-1)];
  const twoPanes = layers.at(-1).role !== "clean";
  choices.forEach((choice, pane) => {
    choice.replaceChildren(...layers.map((layer) => new Option(layer.label)));
    choice.selectedIndex = layers.indexOf(shown[pane]);
  });
  for (const last of [choices[2], pictures[2], lines[1], dividers[1]]) last.hidden = twoPanes;
  [dividers[0].value, dividers[1].value] = twoPanes ? [50, 100] : [33, 67];
  showPictures();
  move(0);
}

function showPictures() {
  const { layers } = scenes[menu.selectedIndex];
  pictures.forEach((picture, pane) => (picture.src = layers[choices[pane].selectedIndex].address));
}

// Small pictures are enlarged by a whole factor, so that their pixels stay square.
function fit() {
  const { naturalWidth: width, naturalHeight: height } = pictures[0];
  const zoom = Math.max(1, Math.floor(Math.min(900 / width, 700 / height)));
  viewer.style.width = `${width * zoom}px`;
  stage.classList.toggle("enlarged", zoom > 1);
}

// A divider pushes the other before it.
function move(index) {
  if (dividers[0].valueAsNumber > dividers[1].valueAsNumber) dividers[1 - index].value = dividers[index].value;
  dividers.forEach((divider, each) => {
    pictures[each + 1].style.clipPath = `inset(0 0 0 ${divider.value}%)`;
    lines[each].style.left = `${divider.value}%`;
  });
}

let dragged = 0;
function drag(event) {
  if (!(event.buttons & 1)) return;
  const box = stage.getBoundingClientRect();
  const at = (100 * (event.clientX - box.left)) / box.width;
  if (event.type === "pointerdown") {
    dragged = Number(!dividers[1].hidden && 2 * at > dividers[0].valueAsNumber + dividers[1].valueAsNumber);
    stage.setPointerCapture(event.pointerId);
  }
  dividers[dragged].value = at;
  move(dragged);
}

menu.addEventListener("change", openScene);
pictures[0].addEventListener("load", fit);
choices.forEach((choice) => choice.addEventListener("change", showPictures));
dividers.forEach((divider, index) => divider.addEventListener("input", () => move(index)));
for (const type of ["pointerdown", "pointermove"]) stage.addEventListener(type, drag);
openScene();
