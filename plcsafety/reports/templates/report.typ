#let doc = json(bytes(sys.inputs.document))
#let ink = rgb("#1c2430")
#let grey = rgb("#566170")
#let rule = rgb("#c3cad4")
#let tint = rgb("#f0f3f7")
#let tones = (good: rgb("#17663a"), bad: rgb("#b3261e"), open: rgb("#8a5a00"))
#let mono = "DejaVu Sans Mono"

#set document(title: doc.title, author: "plcsafety")
#set text(font: ("Libertinus Serif", mono), size: 10pt, fill: ink, lang: doc.language, hyphenate: false, ligatures: false)
#set page(
  paper: "a4",
  margin: (x: 19mm, top: 23mm, bottom: 21mm),
  header: if doc.banner != "" {
    block(width: 100%, inset: 4pt, stroke: 1pt + tones.bad, align(center, text(weight: "bold", fill: tones.bad, doc.banner)))
  },
  footer: context text(size: 8.5pt, fill: grey)[#doc.footer #h(1fr) #doc.labels.page #counter(page).display() #doc.labels.of #counter(page).final().first()],
)
#show heading.where(level: 1): it => block(above: 18pt, below: 9pt, sticky: true, text(size: 16pt, it.body))
#show heading.where(level: 2): it => block(above: 16pt, below: 7pt, sticky: true, text(size: 12.5pt, it.body))
#show heading.where(level: 3): it => block(above: 11pt, below: 5pt, sticky: true, text(size: 10pt, it.body))

// A long name may break, best after an underscore.
#let broken(words) = {
  show regex("\\S{25,}"): long => long.text.matches(regex("[^_]{1,20}_?|_")).map(piece => box(piece.text)).join()
  words
}

#let cell(it) = if it.tone == "plain" { broken(it.text) } else if it.tone == "code" { text(font: mono, size: 7.5pt, it.text) } else {
  text(fill: tones.at(it.tone), weight: "bold")[#text(font: mono, it.sign)~#it.text]
}

#let noted(it) = {
  cell(it)
  if it.note != "" { linebreak(); text(size: 7.5pt, fill: grey, it.note) }
}

#let render(b) = if b.kind == "heading" {
  // A new page, unless much of this one is still empty.
  if b.new_page { block(height: 40%, breakable: false, spacing: 0pt); v(-40% + 18pt) }
  heading(level: b.level, b.text)
} else if b.kind == "paragraph" {
  if b.style == "warning" {
    block(sticky: true, text(weight: "bold", fill: tones.bad, b.text))
  } else { par(text(size: if b.style == "small" { 8.5pt } else { 10pt }, b.text)) }
} else if b.kind == "table" {
  set text(size: 9pt)
  let labelled = b.header.len() == 0
  show table.cell: it => if labelled and it.x == 0 { text(fill: grey, it) } else { it }
  block(breakable: b.rows.len() > if labelled { 9 } else { 6 }, sticky: labelled and b.rows.len() <= 4, table(
    columns: b.widths.map(width => width * 1fr),
    stroke: (x, y) => (bottom: 0.4pt + rule),
    inset: (x: 4pt, y: 3.6pt),
    fill: (x, y) => if y == 0 and not labelled { tint },
    ..if labelled { () } else { (table.header(..b.header.map(strong)),) },
    ..b.rows.flatten().map(noted),
  ))
} else if b.kind == "matrix" {
  set text(size: 7.5pt)
  let sign(it) = table.cell(
    fill: if it.tone == "bad" { rgb("#fbe3e1") },
    text(font: mono, size: 6.5pt, fill: tones.at(it.tone), weight: if it.tone == "bad" { "bold" } else { "regular" }, it.text),
  )
  block(breakable: b.rows.len() > 20, sticky: b.rows.len() <= 20, table(
    columns: (auto, ..b.header.map(heading => 7.8mm)),
    align: (x, y) => if x == 0 { left + bottom } else { center + bottom },
    stroke: 0.4pt + rule,
    inset: (x, y) => (x: if x == 0 { 3pt } else { 0pt }, y: 2.6pt),
    fill: (x, y) => if x == 0 or y == 0 { tint },
    table.header(strong(doc.labels.cause), ..b.header.map(heading => rotate(-90deg, reflow: true, strong(heading)))),
    ..b.rows.map(((label, row)) => (strong(label), ..row.map(sign))).flatten(),
  ))
} else if b.kind == "answers" {
  grid(columns: (1fr,) * b.items.len(), column-gutter: 6pt, inset: 7pt, fill: tint, ..b.items.map(((question, answer, detail)) => [
    #question \
    #v(1pt) #text(size: 14pt, cell(answer)) \
    #text(size: 9pt, fill: grey, detail)
  ]))
} else if b.kind == "figure" {
  block(breakable: false, sticky: b.keeps_with_next, above: 10pt, below: 10pt)[
    #image(bytes(b.svg), format: "svg", width: 100%, alt: b.caption)
    #v(-7pt) #text(size: 8.5pt, fill: grey, b.caption)
  ]
} else if b.kind == "calculation" {
  block(above: 7pt, below: 3pt, sticky: true, text(size: 8.5pt, weight: "bold", b.title))
  set text(size: 8.5pt)
  set par(hanging-indent: 12pt, spacing: 3.6pt, leading: 3.2pt)
  pad(left: 8pt, for line in b.lines { par(line) })
} else if b.kind == "signatures" {
  block(breakable: false, table(
    columns: (auto, 2fr, 1.2fr, 2.4fr),
    rows: (auto, ..b.roles.map(role => 10mm)),
    align: bottom,
    stroke: (x, y) => if y > 0 { (bottom: 0.6pt + ink) },
    [], ..("name", "date", "signature").map(label => text(size: 9pt, fill: grey, doc.labels.at(label))),
    ..b.roles.map(role => (role, [], [], [])).flatten(),
  ))
}

#block(below: 10pt, text(size: 21pt, weight: "bold", doc.title))
#block(below: 14pt, text(fill: grey, doc.subtitle))
#for b in doc.blocks { render(b) }
