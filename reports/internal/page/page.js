// Wires up the page: choices between charts, downloads, and the Gantt charts.

function download(blob, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

async function saveFigure(figure, format) {
  const source = new XMLSerializer().serializeToString(figure.querySelector("svg"));
  const name = `${figure.dataset.name}.${format}`;
  if (format === "svg") {
    download(new Blob([source], { type: "image/svg+xml" }), name);
    return;
  }
  const image = new Image();
  image.src = "data:image/svg+xml," + encodeURIComponent(source);
  await image.decode();
  const canvas = document.createElement("canvas");
  canvas.width = 2 * image.width;
  canvas.height = 2 * image.height;
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob(blob => download(blob, name));
}

// A choice holds for the whole page, so that all sections show the same policy.
function choose(choice) {
  for (const section of document.querySelectorAll("section")) {
    const buttons = [...section.querySelectorAll(".choices button")];
    if (!buttons.some(button => button.value === choice)) continue;
    for (const button of buttons) button.setAttribute("aria-pressed", button.value === choice);
    for (const figure of section.querySelectorAll("[data-choice]")) figure.hidden = figure.dataset.choice !== choice;
  }
}

for (const button of document.querySelectorAll("figcaption button")) {
  button.addEventListener("click", () => saveFigure(button.closest("figure"), button.name));
}
for (const button of document.querySelectorAll(".choices button")) {
  button.addEventListener("click", () => choose(button.value));
}
for (const root of document.querySelectorAll(".gantt")) {
  root.gantt = new Gantt(root);
}
