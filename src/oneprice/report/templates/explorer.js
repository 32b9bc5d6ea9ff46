// The map to explore. Names from the user's file reach the page only as text and as data.
(() => {
  const make = (tag, properties = {}, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };
  // With `ast`, Vega interprets its expressions: the page's policy forbids making code from text.
  const embed = (element, spec) =>
    vegaEmbed(element, spec, {
      ast: true, actions: false, tooltip: false, defaultStyle: false, renderer: "svg",
    });
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").trim().toLowerCase();
  const median = (values) => {
    const sorted = values.filter((value) => value !== null).sort((a, b) => a - b);
    const middle = (sorted.length - 1) / 2;
    return sorted.length ? (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2 : null;
  };

  const mapSpec = (map, width) => {
    const scaled = (field) => ({ signal: `datum.${field} * width / 1000` });
    const zoom = { signal: "width / 1000" };
    return {
      width, height: width / map.shape, padding: 0, autosize: "none", background: map.sea,
      signals: [{ name: "chosen", value: null }, { name: "ends", value: [0, 1] }],
      data: [{ name: "ground", values: map.ground.filter((part) => part.path) }, { name: "places" }],
      scales: [{
        name: "tie", type: "linear", domain: { signal: "ends" }, zero: false, nice: true,
        range: { scheme: "redyellowblue" },
      }],
      legends: [{
        fill: "tie", title: "Tie", type: "gradient", direction: "horizontal", orient: "bottom-left",
        gradientLength: 90, gradientThickness: 8, tickCount: 3, offset: 6,
      }],
      marks: [
        {
          type: "path", from: { data: "ground" }, interactive: false, clip: true, aria: false,
          encode: { update: {
            path: { field: "path" }, fill: { field: "fill" }, stroke: { field: "stroke" },
            strokeWidth: { value: 0.7 }, scaleX: zoom, scaleY: zoom,
          } },
        },
        {
          type: "symbol", from: { data: "places" },
          encode: { update: {
            x: scaled("x"), y: scaled("y"), description: { field: "name" }, cursor: { value: "pointer" },
            size: { signal: "datum.name === chosen ? 260 : 110" },
            fill: [{ test: "datum.tie === null", value: "white" }, { scale: "tie", field: "tie" }],
            stroke: { signal: "datum.name === chosen ? 'black' : '#444444'" },
            strokeWidth: { signal: "datum.name === chosen ? 3 : 0.6" },
          } },
        },
      ],
    };
  };

  const chartSpec = (values, mark, encoding, height) => ({
    width: "container", height, data: { values }, mark, encoding, config: { view: { stroke: null } },
  });

  // Returns a title and a chart: a place's price beside that of its market.
  function overTime(layer, name) {
    const prices = new Map(layer.prices);
    const market = layer.markets.find((one) => one.length > 1 && one.includes(name));
    const others = (market ?? [...prices.keys()]).filter((one) => one !== name && prices.has(one));
    const own = prices.get(name) ?? [];
    const seen = own.flatMap((price, at) => (price === null ? [] : [at]));
    const values = layer.dates.slice(seen[0], seen.at(-1) + 1).flatMap((date, step) => {
      const at = seen[0] + step;
      const rest = median(others.map((one) => prices.get(one)[at]));
      return [{ date, line: "The others", price: rest }, { date, line: "This place", price: own[at] }];
    });
    const colours = { domain: ["This place", "The others"], range: ["#D55E00", "#8A8A8A"] };
    const encoding = {
      x: { field: "date", type: "temporal", scale: { type: "utc" }, title: null, axis: { tickCount: 6 } },
      y: { field: "price", type: "quantitative", title: "Price", scale: { zero: false } },
      color: { field: "line", scale: colours, title: null, legend: { orient: "top" } },
    };
    const whom = market ? "the others in its market" : "all the other places";
    const mark = { type: "line", point: { size: 8 }, strokeWidth: 1.4, aria: false };
    return [`${name}, and the median of ${whom}`, chartSpec(values, mark, encoding, 190)];
  }

  // The same, where the map shows all goods at once: the place's tie for each.
  function byGood(layers, name) {
    const values = layers.slice(1).flatMap((layer) =>
      layer.places
        .filter((place) => place.name === name && place.tie !== null)
        .map((place) => ({ good: layer.name, tie: place.tie })));
    const encoding = {
      x: { field: "tie", type: "quantitative", title: "Tie", scale: { domain: [0, 1] } },
      y: { field: "good", type: "nominal", title: null, sort: "x" },
    };
    const mark = { type: "circle", size: 60, opacity: 1, color: "#0072B2" };
    return [`${name}: its tie for each good`, values.length && chartSpec(values, mark, encoding, { step: 16 })];
  }

  async function explore(root, number) {
    const map = JSON.parse(root.dataset.map);
    const points = new Map(map.points.map(([name, x, y]) => [name, { x, y }]));
    const good = make("select", {}, ...map.layers.map((layer) => make("option", {}, layer.name)));
    const names = make("datalist", { id: `explorer-places-${number}` });
    const search = make("input", { type: "search", autocomplete: "off" });
    search.setAttribute("list", names.id);
    const picture = make("div", { className: "map", tabIndex: 0, role: "group" });
    picture.ariaLabel = "A map of the places. The arrow keys go from the weakest tie to the strongest.";
    const readout = make("div", { className: "readout", role: "status" });
    const [title, chart] = [make("div", { className: "chart-title" }), make("div", { className: "chart" })];
    const heading = [map.label, "Explore the places"].filter(Boolean).join(". ");
    root.append(
      make("strong", {}, heading),
      make("div", { className: "controls" },
        make("label", { hidden: map.layers.length < 2 }, "Good ", good),
        make("label", {}, "Find a place ", search), names),
      picture, readout, title, chart, make("p", { className: "note" }, map.note));
    root.hidden = false;

    const { view } = await embed(picture.appendChild(make("div")), mapSpec(map, picture.clientWidth));
    let [layer, chosen, drawn] = [map.layers[0], null, Promise.resolve()];
    const placeNamed = (name) => layer.places.find((place) => place.name === name);

    function describe(name) {
      const place = placeNamed(name);
      if (place) {
        const facts = [...place.facts, ...(points.has(name) ? [] : ["not on the map"])];
        readout.replaceChildren(make("b", {}, name), `: ${facts.join("; ")}.`);
      } else if (name === null) {
        readout.textContent = "Point at a place for its figures, or click it for its prices.";
      } else {
        readout.replaceChildren(make("b", {}, name), " has too few prices of this good.");
      }
    }

    function choose(name) {
      describe((chosen = name));
      view.signal("chosen", name).runAsync();
      const [words, spec] = !placeNamed(name) ? [""] : layer.remark ? [layer.remark]
        : layer.prices ? overTime(layer, name) : byGood(map.layers, name);
      // One after another, so that a slow chart cannot replace a later one.
      drawn = drawn.then(async (before) => {
        before?.finalize();
        title.textContent = spec || layer.remark ? words : "";
        chart.replaceChildren(make("div"));
        return spec ? embed(chart.firstChild, spec) : null;
      });
    }

    function showGood() {
      layer = map.layers[good.selectedIndex];
      const shown = layer.places.filter((place) => points.has(place.name));
      view.data("places", shown.map(({ name, tie }) => ({ name, tie, ...points.get(name) })));
      const ties = shown.map(({ tie }) => tie).filter((tie) => tie !== null);
      view.signal("ends", ties.length ? [Math.min(...ties), Math.max(...ties)] : [0, 1]);
      names.replaceChildren(...layer.places.map((place) => make("option", { value: place.name })));
      choose(chosen);
    }

    good.addEventListener("change", showGood);
    view.addEventListener("pointerover", (_, item) => describe(item?.datum?.name ?? chosen));
    view.addEventListener("click", (_, item) => item?.datum?.name && choose(item.datum.name));
    picture.addEventListener("pointerleave", () => describe(chosen));
    picture.addEventListener("keydown", (event) => {
      const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
      if (!step) return;
      event.preventDefault();
      const at = layer.places.indexOf(placeNamed(chosen));
      choose(layer.places.at(at < 0 ? Math.min(step, 0) : (at + step) % layer.places.length).name);
    });
    search.addEventListener("input", () => {
      const typed = folded(search.value);
      const tests = [(name) => name === typed, (name) => name.startsWith(typed), (name) => name.includes(typed)];
      const found = tests.map((test) => layer.places.find((place) => test(folded(place.name)))).find(Boolean);
      if (typed && found) choose(found.name);
      else if (typed) readout.textContent = "No place has that name.";
    });
    new ResizeObserver(() => {
      if (picture.clientWidth) view.width(picture.clientWidth).height(picture.clientWidth / map.shape).runAsync();
    }).observe(picture);
    showGood();
  }

  document.querySelectorAll(".explorer[data-map]").forEach(explore);
})();
