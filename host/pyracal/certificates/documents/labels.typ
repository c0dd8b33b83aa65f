// Instrument labels: 21 to an A4 sheet, each 63.5 by 38.1 mm.
#import "style.typ": *
#let c = json(bytes(sys.inputs.content))

#set document(title: "Instrument labels")
#set page(paper: "a4", margin: (x: 7.25mm, top: 15.15mm, bottom: 10mm))
#show: styled
#set text(size: 8pt)

// One line, made smaller where it is too long.
#let fitted(body) = layout(room => {
  let line = box(body)
  let share = calc.min(1, room.width / measure(line).width)
  scale(share * 100%, origin: left + top, reflow: true, box(width: measure(line).width + 1pt, body))
})

#grid(
  columns: (63.5mm,) * 3,
  rows: 38.1mm,
  column-gutter: 2.5mm,
  ..c.labels.map(label => block(width: 100%, height: 100%, inset: 3.5mm, radius: 2mm, stroke: 0.2pt + luma(200), {
    stack(
      spacing: 1fr,
      fitted(text(size: 11pt, weight: "bold", label.serial)),
      fitted(text(size: 14pt, weight: "bold", label.value)),
      fitted(label.conditions),
      fitted(label.dates),
      fitted(label.number),
      fitted(text(fill: ink, label.laboratory)),
    )
  })),
)
