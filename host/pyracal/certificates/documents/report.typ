// A short report: a table, and plots below it.
#import "style.typ": *
#let c = json(bytes(sys.inputs.content))

#set document(title: c.title)
#set page(paper: "a4", margin: (x: 20mm, y: 16mm))
#show: styled

#text(size: 18pt, fill: ink, c.title) \
#text(fill: luma(85), c.subtitle)

#show "LOOK": text.with(fill: alarm, weight: "bold")
#ruled(if c.head.len() == 3 { (auto, 1fr, auto) } else { c.head.map(_ => 1fr) }, c.head, c.rows)

#for file in c.plots {
  image(file, width: 100%, alt: "Plot")
}
