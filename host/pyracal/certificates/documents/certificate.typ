#import "style.typ": *
#let c = json(bytes(sys.inputs.content))
#let identity = if c.draft [#c.title (draft), #c.serial] else [#c.title #c.number]

#let changes = if c.correction != none { text(size: 9pt, list(..c.correction.changes)) }
#let long = c.correction != none and c.correction.changes.join().len() > 300 // too long for the first page

#set document(title: c.title + " " + c.number + " " + c.serial, author: c.laboratory.name)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 18mm, bottom: 22mm),
  // The end mark is in the last footer, so that it never has a page to itself.
  footer: context {
    let last = counter(page).final().first()
    set text(size: 8pt, fill: luma(85))
    grid(
      columns: (1fr, auto, 1fr),
      column-gutter: 3mm,
      identity,
      if here().page() == last { text(size: 9pt, fill: ink)[— End of document —] },
      align(right)[Page #counter(page).display() of #last],
    )
  },
)
#show: styled
#pdf.attach(
  "dcc.xml",
  bytes(sys.inputs.dcc),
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
#if c.correction != none {
  block(strong(c.correction.text))
  if not long { block(above: 0.8em, changes) } else { block(above: 0.8em)[The changes are listed on the following pages.] }
}
#line(length: 100%, stroke: 0.8pt + ink)
#pairs(c.summary)

= Result
#if c.result == none [
  *No value can be stated.*
] else [
  #block(fill: rgb("eef3f9"), width: 100%, inset: 10pt, radius: 3pt)[
    #grid(
      columns: (auto, 1fr),
      column-gutter: 5mm,
      align: bottom,
      row-gutter: 9pt,
      c.result.label, text(size: 17pt, weight: "bold", c.result.headline),
      ..if c.result.equation != "" { ([Measurement equation], text(size: 11.5pt, weight: "bold", c.result.equation)) },
    )
    #c.result.explanation
  ]
  #show regex("([\\d.]+ )?W/m²"): box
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
    [#place(dy: -2mm, line(length: 100%, stroke: 0.4pt)) Authorised by #c.laboratory.signatory
      #if c.signer != "" [\ #text(size: 8.5pt)[Signed electronically by #c.signer]]],
  )
]
#pagebreak()

#if long [
  = Changes from the certificate that this replaces
  #changes
]

#if c.plots.len() > 0 [= Readings]
#for (file, caption) in c.plots {
  block(breakable: false, {
    image(file, width: 100%, alt: caption)
    text(size: 8.5pt, caption)
  })
}

#if c.against_angle != none {
  let bands = c.against_angle.bands
  let cells(range, half) = {
    let band = bands.find(band => band.range == range and band.half == half)
    if band == none { ("",) * 4 } else { (band.angle + "°", band.series, band.value + " ± " + band.uncertainty, band.factor) }
  }
  block(breakable: false)[
    = Sensitivity against angle
    #ruled(
      (auto,) + (1fr, 1fr, 2.4fr, 0.7fr) * 2,
      (c.against_angle.name, "Mean", "Series", "Morning", "k", "Mean", "Series", "Afternoon", "k"),
      bands.map(band => band.range).dedup().map(range => (range, ..cells(range, "morning"), ..cells(range, "afternoon"))),
      align: (left,) + (right,) * 8,
    )
    #text(size: 8.5pt)[
      In µV/(W/m²), each with its own expanded uncertainty. A value is the mean of the series in its range, and holds at
      their mean angle.
    ]
  ]
}

= Conditions
#pairs(c.conditions)

#if c.left_out.len() > 0 [
  = Periods left out
  #ruled((auto, auto, 1fr, auto, 2.6fr), ("From", "To", "Instrument", "By", "Reason"), c.left_out)
]

#for reference in c.references {
  block(breakable: false, {
    heading(reference.title)
    pairs(reference.rows)
  })
}

= Requirements
#ruled((auto, 3fr, 2fr, auto), ("Source", "Asks for", "Found", "Verdict"), c.requirements)
#if c.requirements.any(row => row.last() == "vouched for") {
  text(size: 8.5pt)[Vouched for: the data cannot show it, and the laboratory answers for it.]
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
#block(breakable: c.inputs.len() > 10, text(size: 8.5pt)[
  Computed by #c.software from these inputs, each given with its SHA-256. The attached file dcc.xml holds the results
  as a Digital Calibration Certificate.
  #for (name, digest) in c.inputs [ \ #name: #box(text(size: 6.5pt, font: "DejaVu Sans Mono", digest)) ]
])
