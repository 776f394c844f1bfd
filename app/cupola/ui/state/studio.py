"""The state that every view shares."""

from cupola.ui.state.analyser import Analyser
from cupola.ui.state.audition import Audition
from cupola.ui.state.decoders import Decoders
from cupola.ui.state.document import Document
from cupola.ui.state.head import Head
from cupola.ui.state.markers import MarkerCache
from cupola.ui.state.media import Media
from cupola.ui.state.osc_link import OscLink
from cupola.ui.state.parameters import Parameters
from cupola.ui.state.picture import PictureModel
from cupola.ui.state.pink_noise import PinkNoise
from cupola.ui.state.preferences import Preferences
from cupola.ui.state.rooms import RoomModel
from cupola.ui.state.speakers import LayoutModel
from cupola.ui.state.track_spectrum import TrackSpectrum
from cupola.ui.state.transport import Transport
from cupola.ui.tasks.idle_queue import IdleQueue


class Studio:
    """The document, the transport and the other models, through which the views keep in step."""

    def __init__(self) -> None:
        self.document = Document()
        self.audition = Audition(self.document)
        self.rooms = RoomModel(self.document)
        self.idle_queue = IdleQueue()
        self.media = Media()
        self.preferences = Preferences()
        self.transport = Transport(self.document, self.audition, self.media, self.preferences)
        self.picture = PictureModel(self.document, self.media, self.preferences)
        self.parameters = Parameters(self.document, self.transport)
        self.head = Head(self.transport.playback)
        self.osc = OscLink(
            self.document, self.transport, self.parameters, self.preferences, self.head
        )
        self.speakers = LayoutModel(self.document, self.media)
        self.pink_noise = PinkNoise(self.speakers, self.document, self.transport, self.preferences)
        self.decoders = Decoders(self.document)
        self.markers = MarkerCache(self.audition, self.media)
        self.analyser = Analyser(
            self.transport, self.preferences, self.decoders, self.markers, self.head
        )
        self.spectrum = TrackSpectrum(self.document, self.transport)

    def close(self) -> None:
        self.idle_queue.close()
        self.pink_noise.stop()
        self.osc.close()
        self.decoders.close()
        self.spectrum.close()
        self.analyser.close()
        self.preferences.save()
        self.transport.close()
        self.media.close()
