"""What each of COCO's 80 classes of object sounds like, with the likeliest sound first."""

from collections.abc import Sequence

_TABLE = """
person: footsteps, footstep, foot steps, walking, speech, voice, talking, person, breath, cloth
bicycle: bicycle ride, bicycle, bike chain, freewheel, bike bell, cycling
car: car pass, car drive, car engine, car, automobile, tyre, tire, traffic
motorcycle: motorcycle, motorbike, motor cycle, scooter, moped
airplane: airplane, aeroplane, aircraft, jet, plane, propeller
bus: bus pass, bus engine, bus, coach, air brake, diesel engine
train: train pass, train, locomotive, railway, tram, subway
truck: truck, lorry, diesel engine, van, air brake, reversing beep
boat: boat engine, boat, ship, outboard, rowing, sail, bow wave, water lapping
traffic light: pedestrian crossing, crosswalk, traffic light, junction, traffic
fire hydrant: fire hydrant, water spray, water gush, hose
stop sign: car brake, car idle, junction, traffic, metal sign
parking meter: parking meter, coin slot, coin, ticket machine
bench: bench, wood creak, sit down, park
bird: birdsong, bird call, bird, chirp, wings flap, crow, gull, pigeon, rooster, hen, duck
cat: meow, miaow, purr, cat, kitten
dog: dog bark, dog, puppy, bark, growl, panting, paws
horse: hooves, horse, hoof, gallop, trot, neigh, whinny
sheep: sheep, bleat, lamb, baa, goat
cow: moo, cow, cattle, calf, cowbell
elephant: elephant, heavy footsteps, large animal
bear: bear growl, bear, grizzly, growl, roar
zebra: zebra, hooves, bray, gallop, snort
giraffe: giraffe, hooves, snort, leaves chewing, savannah
backpack: backpack, rucksack, zip, zipper, bag rustle, buckle
umbrella: umbrella, rain fabric, rain
handbag: handbag, purse, clasp, bag rustle, zip, keys jingle
tie: necktie, cloth movement, cloth, silk, fabric rustle
suitcase: suitcase, luggage, trolley wheels, case latch, zip
frisbee: frisbee, whoosh, swish, catch
skis: ski, snow slide, snow, ski lift
snowboard: snowboard, snow slide, ski, snow
sports ball: ball bounce, ball kick, ball, football, basketball, tennis
kite: kite, fabric flap, flag wind, wind
baseball bat: baseball bat, bat hit, bat swing, swish, wood hit
baseball glove: baseball glove, mitt, ball catch, leather hit
skateboard: skateboard, skate, wheels roll
surfboard: surfboard, surf, waves, splash
tennis racket: tennis hit, tennis, racket, racquet, swish
bottle: bottle, cork, pour, glass clink
wine glass: wine glass, glass clink, wine pour, glass
cup: cup, mug, saucer, sip, stir, pour
fork: fork, cutlery, silverware, plate scrape
knife: knife, chop, slice, blade, cutlery
spoon: spoon, stir, cutlery, silverware
bowl: bowl, crockery, dishes, whisk, ceramic
banana: banana, fruit peel, chew, squish
apple: apple bite, apple, bite crunch, chew
sandwich: sandwich, bread, bite, chew, paper wrapper
orange: orange peel, fruit peel, juice squeeze, orange, squish
broccoli: broccoli, vegetable chop, vegetable snap, celery, chew
carrot: carrot, vegetable chop, bite crunch, grater
hot dog: hot dog, sausage, sizzle, bite, chew
pizza: pizza, crust, bite, chew, cardboard box
donut: donut, doughnut, bite, chew, paper bag
cake: cake, candle blow, fork plate, chew
chair: chair scrape, chair creak, chair, stool, sit down
couch: couch, sofa, cushion, leather creak, sit down
potted plant: leaves rustle, foliage, watering can, flower pot, plant
bed: bed creak, bed sheets, mattress, duvet, bed, snore
dining table: cutlery, dishes, table, dinner, restaurant
toilet: toilet flush, toilet, lavatory, cistern, flush
tv: television, tv, news broadcast, static
laptop: laptop, typing, computer fan, computer
mouse: mouse click, computer mouse, scroll wheel, mouse
remote: remote control, button press, button click
keyboard: keyboard typing, computer keyboard, typing, keyboard
cell phone: cell phone, mobile phone, ringtone, phone vibrate, smartphone, phone
microwave: microwave, appliance hum, appliance beep
oven: oven, stove, cooker, gas burner, sizzle
toaster: toaster, toast, spring pop
sink: sink, tap water, faucet, drain, washing up, drip
refrigerator: refrigerator, fridge, freezer, appliance hum
book: page turn, book, pages, paper
clock: clock tick, clock, ticking, chime, alarm
vase: vase, ceramic, porcelain, pottery
scissors: scissors, snip, shears, paper cut
teddy bear: teddy, soft toy, toy squeak, plush, cloth
hair drier: hair dryer, hair drier, hairdryer, blow dryer
toothbrush: toothbrush, brushing teeth, tooth brush, gargle
"""

SOUNDS = {
    name: tuple(sounds.split(", "))
    for name, sounds in (line.split(": ") for line in _TABLE.strip().splitlines())
}

# What other detectors, and people, call them.
_OTHER_NAMES = {
    "people": "person", "pedestrian": "person", "motorbike": "motorcycle",
    "aeroplane": "airplane", "lorry": "truck", "sofa": "couch", "pottedplant": "potted plant",
    "diningtable": "dining table", "tvmonitor": "tv", "television": "tv",
    "mobile phone": "cell phone", "fridge": "refrigerator", "hair dryer": "hair drier",
}  # fmt: skip


def class_among(words: Sequence[str]) -> tuple[str, slice] | None:
    """The first class that the words name, and where. "hot dog" is no dog."""
    for size in (2, 1):
        for at in range(len(words) - size + 1):
            said = " ".join(words[at : at + size])
            for form in (said, said.removesuffix("s"), said.removesuffix("es")):
                if (name := _OTHER_NAMES.get(form, form)) in SOUNDS:
                    return name, slice(at, at + size)
    return None
