// A file input that still holds a file reports no change when the same one is chosen again.
document.addEventListener("click", (event) => {
  if (event.target.type === "file") event.target.value = "";
}, true);
