// A list is drawn anew after a click on one of its buttons, so a double click's second half would hit the next row's.
document.addEventListener(
  "click",
  (event) => event.detail > 1 && event.target.closest?.('button[id^="{"]') && event.stopPropagation(),
  true,
);
