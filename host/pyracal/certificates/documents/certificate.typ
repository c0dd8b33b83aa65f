#import "style.typ": *
#let c = json("content.json")
#let identity = if c.draft [#c.title (draft), #c.serial] else [#c.title #c.number]

#set document(title: c.title + " " + c.number + " " + c.serial, author: c.laboratory.name)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 18mm, bottom: 22mm),
  footer: context text(size: 8pt, fill: luma(85))[
    #identity #h(1fr) Page #counter(page).display() of #counter(page).final().first()
  ],
)
#show: styled
#pdf.attach(
  "dcc.xml",
  relationship: "alternative",
  mime-type: "application/xml",
  description: "Digital Calibration Certificate (PTB DCC 3.3.0)",
)

#grid(
  columns: (1fr, auto),
  [#text(size: 12pt, weight: "bold", c.laboratory.name) \ #c.laboratory.address \ #c.laboratory.accreditation],
  if c.logo != "" { box(width: 55mm, align(right, image(c.logo, height: 18mm, fit: "contain", alt: "Logo"))) },
)
#text(size: 22pt, fill: ink, c.title) #h(1fr) #if not c.draft [No. #strong(c.number)]
#if c.draft {
  block(text(fill: alarm)[*DRAFT*, not issued. #if c.missing.len() > 0 [Missing: #c.missing.join(", ").]])
}
#if c.correction != "" { block(strong(c.correction)) }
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
  #show "W/m²": box
  #pairs(c.result.rows)
]

= Departures from the method
#if c.departures.len() == 0 [None.] else [
  #text(fill: alarm)[The data miss the requirements below, so this is a verification and not a calibration.]
  #list(..c.departures)
]
#if c.left_out.len() > 0 [Some periods were left out; they are listed under the conditions.]
#if c.notes.len() > 0 [See also the notes on the following pages.]

#v(1fr)
#block(breakable: false)[
  #text(size: 8.5pt, c.statements.join(" "))
  #v(9mm)
  #grid(
    columns: (1fr, 1fr),
    if not c.draft [Issued #c.date],
    [#place(dy: -2mm, line(length: 100%, stroke: 0.4pt)) Authorised by #c.laboratory.signatory],
  )
]
#pagebreak()

#for (file, caption) in c.plots {
  block(breakable: false, {
    image(file, width: 100%, alt: caption)
    text(size: 8.5pt, caption)
  })
}

= Conditions
#pairs(c.conditions)

#if c.left_out.len() > 0 [
  = Periods left out
  #ruled((auto, auto, auto, auto, 1fr), ("From", "To", "Instrument", "By", "Reason"), c.left_out)
]

#for reference in c.references {
  block(breakable: false, {
    heading(reference.title)
    pairs(reference.rows)
  })
}

= Requirements
#ruled((auto, 3fr, 2fr, auto), ("Source", "Asks for", "Found", "Verdict"), c.requirements)
#if c.requirements.any(row => row.last() == "operator") {
  text(size: 8.5pt)[Operator: the data cannot show it, and the laboratory vouches for it.]
}

#if c.notes.len() > 0 [
  = Notes
  #list(..c.notes)
]

#if c.events.len() > 0 [
  = The station's log
  #pairs(c.events)
]

#if c.budget != none [
  = Uncertainty budget
  #ruled(
    (4fr, 5fr, auto, auto, auto, auto),
    ("Term", "Source", "Distribution", "Size", "u, %", "Share, %"),
    c.budget.rows,
    align: (left, left, left, right, right, right),
  )
  #text(size: 8.5pt, c.budget.total)
]

#if c.history.len() > 0 [#block(breakable: c.history.len() > 15)[
  = History
  #ruled((auto, 1fr, 1fr, auto), ("Date", "Certificate", "Laboratory", "Sensitivity, µV/(W/m²)"), c.history)
  #image("history.svg", width: 100%, alt: "Sensitivity against date")
]]

= Inputs
#text(size: 8.5pt)[
  Computed by #c.software from these inputs, each given with its SHA-256. The attached file dcc.xml holds the results
  as a Digital Calibration Certificate.
  #for (name, digest) in c.inputs [ \ #name: #box(text(size: 6.5pt, font: "DejaVu Sans Mono", digest)) ]
]

#align(center, text(fill: ink)[— End of document —])
