// What pyracal's documents share.

#let ink = rgb("1f3f66")
#let alarm = rgb("a32020")

#let styled(body) = {
  set text(size: 10pt, lang: "en", hyphenate: false, ligatures: false)
  set smartquote(enabled: false)
  show heading: set text(size: 11.5pt, fill: ink)
  show heading: set block(above: 1.3em, below: 0.6em)
  // Lets a long serial or file name break instead of running off the page.
  show regex("[^\s]{45,}"): word => word.text.clusters().chunks(15).map(part => box(part.join())).join()
  body
}

#let pairs(rows) = table(
  columns: (38mm, 1fr),
  stroke: none,
  inset: (x: 0pt, y: 2.6pt),
  ..rows.map(((label, value)) => (text(fill: luma(85), label), value)).flatten(),
)

#let ruled(columns, head, rows, align: left) = {
  set text(size: 8.5pt)
  table(
    columns: columns,
    align: align,
    stroke: (_, y) => (bottom: if y == 0 { 0.6pt + ink } else { 0.3pt + luma(215) }),
    inset: (x: 3pt, y: 3.2pt),
    table.header(..head.map(strong)),
    ..rows.flatten(),
  )
}
