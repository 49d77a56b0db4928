// Switch an explorer's picture as its sliders move. A frame is fetched only when it is wanted.
for (const explorer of document.querySelectorAll(".explorer")) {
  const frames = JSON.parse(explorer.dataset.frames);
  const sliders = [...explorer.querySelectorAll("input")];
  const picture = explorer.querySelector("img");
  const { src: firstSource, alt: firstAlt } = picture;

  const show = () => {
    let index = 0;
    const settings = sliders.map((slider) => {
      const stops = JSON.parse(slider.dataset.stops);
      const stop = stops[slider.valueAsNumber];
      index = index * stops.length + slider.valueAsNumber;
      slider.setAttribute("aria-valuetext", stop);
      slider.nextElementSibling.textContent = stop;
      return `${slider.previousElementSibling.textContent} ${stop}`;
    });
    const source = new URL(frames[index], firstSource).href;
    if (source !== picture.src) picture.src = source;
    picture.alt =
      source === firstSource ? firstAlt : `Redrawn for ${settings.join(", ")}. At the start: ${firstAlt}`;
  };
  explorer.addEventListener("input", show);
  show();
}
