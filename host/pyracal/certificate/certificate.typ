#import "style.typ": *
#let c = json("content.json")
#let draft = c.missing.len() > 0

#set document(title: c.title + " " + c.serial, author: c.laboratory.name)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 18mm, bottom: 22mm),
  footer: context text(size: 8pt, fill: luma(85))[
    #c.title, #c.serial #if draft [(draft)]
    #h(1fr) Page #counter(page).display() of #counter(page).final().first()
  ],
)
#show: styled

#text(size: 12pt, weight: "bold", c.laboratory.name) \ #c.laboratory.address
#v(4mm)
#text(size: 22pt, fill: ink, c.title)
#if draft {
  block(text(fill: alarm)[*DRAFT.* Missing: #c.missing.join(", ").])
}
#line(length: 100%, stroke: 0.8pt + ink)
#pairs(c.summary)

= Result
#if c.result == none [
  *No value can be stated.*
] else [
  #block(fill: rgb("eef3f9"), width: 100%, inset: 10pt, radius: 3pt)[
    Sensitivity #h(4mm) #text(size: 17pt, weight: "bold", c.result.headline)

    #c.result.explanation
  ]
  #pairs(c.result.rows)
]

= Departures from the method
#if c.departures.len() == 0 [None.] else [
  #text(fill: alarm)[The data miss the requirements below, so this is a verification and not a calibration.]
  #list(..c.departures)
]

#v(1fr)
Authorised by #c.laboratory.signatory
#pagebreak()

#for (file, caption) in c.plots {
  block(breakable: false, {
    image(file, width: 100%, alt: caption)
    text(size: 8.5pt, caption)
  })
}

= Conditions
#pairs(c.conditions)

#for reference in c.references {
  block(breakable: false, {
    heading(reference.title)
    pairs(reference.rows)
  })
}

= Requirements
#ruled((auto, 1fr, auto, auto), ("Source", "Asks for", "Found", "Verdict"), c.requirements)

#if c.notes.len() > 0 [
  = Notes
  #list(..c.notes)
]

#if c.budget != none [
  = Uncertainty budget
  #ruled(
    (1fr, 1fr, auto, auto, auto, auto),
    ("Term", "Source", "Distribution", "Size", "u, %", "Share, %"),
    c.budget.rows,
    align: (left, left, left, right, right, right),
  )
  #text(size: 8.5pt, c.budget.total)
]

= Inputs
#text(size: 8.5pt)[
  Computed by #c.software from these inputs, each given with its SHA-256.
  #for (name, digest) in c.inputs [ \ #name: #text(size: 6.5pt, font: "DejaVu Sans Mono", digest) ]
]

#align(center, text(fill: ink)[— End of document —])
