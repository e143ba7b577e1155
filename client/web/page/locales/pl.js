// Polish. A language model made this translation.

export default {
  "A language model translated this page. It may have mistakes.":
    "Tę stronę przetłumaczył model językowy (SI). Może zawierać błędy.",
  "A new version is ready. It starts once this page is closed in every tab.":
    "Nowa wersja jest gotowa. Uruchomi się po zamknięciu tej strony we wszystkich kartach.",
  "A packet is cut short, and was left out. Copy the whole of it, or ask for it to be sent again.":
    "Jeden pakiet jest ucięty i został pominięty. Skopiuj go w całości lub poproś o ponowne wysłanie.",
  "A packet is damaged, and was left out. Copy it again, or ask for it to be sent again.":
    "Jeden pakiet jest uszkodzony i został pominięty. Skopiuj go jeszcze raz lub poproś o ponowne wysłanie.",
  "A recogniser wrote this. (?) marks a doubt.": "Ten tekst pochodzi z rozpoznawania mowy. (?) oznacza wątpliwość.",
  "Add repair packets": "Dodaj pakiety naprawcze",
  "Add your name": "Dodaj swoje imię",
  "All that you said. It guides the voice, and goes with it in writing.":
    "Cała Twoja wypowiedź. Tekst pomaga zakodować głos i jest wysyłany razem z nim.",
  "Any one of these {all} packets is enough.|Any {count} of these {all} packets are enough.":
    "Wystarczy dowolny z tych {all} pakietów.|Wystarczą dowolne {count} z tych {all} pakietów.|Wystarczy dowolnych {count} z tych {all} pakietów.",
  "API reference": "Dokumentacja API",
  "APRS message": "Wiadomość APRS",
  "As files, for a modem or a program": "Jako pliki, dla modemu lub programu",
  "As text, to paste": "Jako tekst, do wklejenia",
  "bit/s": "bit/s",
  Bits: "Bity",
  "Browsers give the microphone only to pages on HTTPS or localhost. Open this page there.":
    "Przeglądarki udostępniają mikrofon tylko stronom przez HTTPS lub na localhost. Otwórz tę stronę w ten sposób.",
  Cancel: "Anuluj",
  "Cancelled.": "Anulowano.",
  Caption: "Tekst",
  Check: "Sprawdź",
  Close: "Zamknij",
  Confidence: "Pewność",
  "Copied. Paste it where it is going.": "Skopiowano. Wklej tam, skąd wysyłasz.",
  Copy: "Kopiuj",
  "Copy all": "Kopiuj wszystkie",
  "Copy this": "Skopiuj to",
  "Copy: {title}": "Kopiuj: {title}",
  Decoded: "Po dekodowaniu",
  Delete: "Usuń",
  "Delete for good": "Usuń na zawsze",
  Details: "Szczegóły",
  Discard: "Odrzuć",
  Dismiss: "Ukryj",
  Done: "Gotowe",
  "Downloading: {done} of {total} MB. Stay online.": "Pobieranie: {done} z {total} MB. Nie rozłączaj się.",
  Durations: "Czasy trwania",
  "E-mail, or any app with no limit": "E-mail lub aplikacja bez limitu",
  "Encoding… {percent}%": "Kodowanie… {percent}%",
  "English text, with any numbers, times and call signs":
    "Tekst po angielsku, także z liczbami, godzinami i znakami wywoławczymi",
  "Enter the API key.": "Wpisz klucz API.",
  Fast: "Szybko",
  Field: "Pole",
  Framing: "Ramkowanie",
  "Frequency is on the left. The blue line is the pitch that was sent, with its scale on the right. Press a spectrogram to play it from there. A yellow frame marks a doubt: press it to hear just that.":
    "Po lewej jest częstotliwość. Niebieska linia to wysłana wysokość głosu, ze skalą po prawej. Naciśnij spektrogram, aby odtworzyć od tego miejsca. Żółta ramka oznacza wątpliwość: naciśnij ją, aby usłyszeć tylko ten fragment.",
  "Garmin inReach message": "Wiadomość Garmin inReach",
  "Get speaking too ({size} MB)": "Pobierz też mówienie ({size} MB)",
  "Headers and checks": "Nagłówki i sumy kontrolne",
  "Hear what you said": "Posłuchaj oryginału",
  "How much of the packet is used": "Jaka część pakietu jest zajęta",
  Install: "Zainstaluj",
  "Install this first": "Najpierw zainstaluj",
  "Its VOCODER_ORIGINS must list {origin}.": "Jej zmienna VOCODER_ORIGINS musi zawierać {origin}.",
  Length: "Długość",
  "Listening works offline, but speaking does not yet.": "Słuchanie działa offline, ale mówienie jeszcze nie.",
  Loudness: "Głośność",
  "Making the packets…": "Tworzenie pakietów…",
  "MeshCore app, in a chat": "Aplikacja MeshCore, czat",
  "MeshCore data, not for its app": "Dane MeshCore, nie do aplikacji",
  "Meshtastic app, in a chat": "Aplikacja Meshtastic, czat",
  "Meshtastic data, not for its app": "Dane Meshtastic, nie do aplikacji",
  "Message deleted.|{count} messages deleted.":
    "Usunięto wiadomość.|Usunięto {count} wiadomości.|Usunięto {count} wiadomości.",
  Messages: "Wiadomości",
  Model: "Model",
  "More for this message": "Więcej opcji tej wiadomości",
  "Much of it may be misheard. Listen before you send it.":
    "Duża część mogła zostać źle rozpoznana. Odsłuchaj przed wysłaniem.",
  "Name, serial and doubts": "Imię, numer i wątpliwości",
  "Next passage": "Następny fragment",
  "No message has those words.": "Żadna wiadomość nie zawiera tych słów.",
  "No speech was heard, so only silence would arrive. Check the microphone, and speak nearer.":
    "Nie było słychać mowy, więc dotarłaby tylko cisza. Sprawdź mikrofon i mów bliżej niego.",
  "No speech was heard, so the passage is as it was.": "Nie było słychać mowy, więc fragment pozostał bez zmian.",
  None: "Brak",
  Normal: "Normalnie",
  "Nothing was recorded. Hold the button while you speak.": "Nic się nie nagrało. Trzymaj przycisk, gdy mówisz.",
  "Nothing works offline yet.": "Offline nic jeszcze nie działa.",
  "One packet holds {seconds} s of speech.": "Jeden pakiet mieści {seconds} s mowy.",
  "Open a recording or packets": "Otwórz nagranie lub pakiety",
  "Open the new icon while online, and wait until it works offline.":
    "Otwórz nową ikonę, mając internet, i poczekaj, aż zacznie działać offline.",
  "Open the other links, or paste the rest when it comes.": "Otwórz pozostałe linki lub wklej resztę, gdy nadejdzie.",
  Original: "Oryginał",
  "Packet {first} is missing.": "Brakuje pakietu {first}.",
  "Packet {number} of {count}": "Pakiet {number} z {count}",
  Packets: "Pakiety",
  "Packets {first} to {last} are missing.": "Brakuje pakietów od {first} do {last}.",
  "Part of it is damaged, or mixed with another message. Ask for it to be sent again.":
    "Część jest uszkodzona lub pomieszana z inną wiadomością. Poproś o ponowne wysłanie.",
  "Passage {number} of {count}, at {seconds} s": "Fragment {number} z {count}, od {seconds} s",
  Paste: "Wklej",
  "Paste or type packets here. They start with %": "Wklej lub wpisz tu pakiety. Zaczynają się od %",
  "Paste the rest when it comes.": "Wklej resztę, gdy nadejdzie.",
  Pause: "Wstrzymaj",
  Phonemes: "Fonemy",
  Pitch: "Wysokość głosu",
  Play: "Odtwórz",
  "Play this passage": "Odtwórz ten fragment",
  Position: "Pozycja",
  "Press Record and speak. Your voice becomes a few short lines of text, called packets, that any radio or messaging app can carry.":
    "Naciśnij „Nagraj” i mów. Twój głos zmieni się w kilka krótkich wierszy tekstu, zwanych pakietami, które prześle każde radio i każdy komunikator.",
  "Previous passage": "Poprzedni fragment",
  Quality: "Jakość",
  Rate: "Przepływność",
  "Reading…": "Wczytywanie…",
  "Ready to send.": "Gotowe do wysłania.",
  "Ready to send: {count} packet|Ready to send: {count} packets":
    "Do wysłania: {count} pakiet|Do wysłania: {count} pakiety|Do wysłania: {count} pakietów",
  Received: "Odebrana",
  Record: "Nagraj",
  "Recordings and packets are sent to the service, which does not store them.":
    "Nagrania i pakiety są wysyłane do usługi, która ich nie przechowuje.",
  "Recording…": "Nagrywanie…",
  "Repair packet {number}": "Pakiet naprawczy {number}",
  "Repair packets were added to the list. They make up for packets that are lost on the way.":
    "Do listy dodano pakiety naprawcze. Zastępują te, które zginą po drodze.",
  Reply: "Odpowiedz",
  "Safari deletes this tab's downloads and messages after a week unused. The icon starts empty, and keeps its own.":
    "Safari usuwa pobrane dane i wiadomości z tej karty po tygodniu nieużywania. Ikona zaczyna od zera i zachowuje własne.",
  Save: "Zapisz",
  "Save a player that needs no site": "Zapisz odtwarzacz, który nie potrzebuje witryny",
  "Save as a file": "Zapisz jako plik",
  "Save the packets": "Zapisz pakiety",
  "Save the recording": "Zapisz nagranie",
  "Save the sound": "Zapisz dźwięk",
  "Save: {title}": "Zapisz: {title}",
  "Say a text": "Odczytaj tekst",
  "Say it": "Odczytaj",
  "Say it again": "Powiedz ponownie",
  "Say that passage again, and then press Stop.": "Powiedz ten fragment jeszcze raz, a potem naciśnij „Zatrzymaj”.",
  Search: "Szukaj",
  "Search names and words": "Szukaj imion i słów",
  "Send as links, to someone who does not have this page": "Wyślij jako linki, do kogoś, kto nie ma tej strony",
  "Send it another way": "Wyślij inną drogą",
  "Sent: {title}": "Wysłano: {title}",
  Settings: "Ustawienia",
  Share: "Udział",
  "Share: {title}": "Udostępnij: {title}",
  Size: "Rozmiar",
  Slow: "Wolno",
  "Some of the words and the sound disagree. Listen before you send it.":
    "Niektóre słowa nie zgadzają się z dźwiękiem. Odsłuchaj przed wysłaniem.",
  "Something went wrong: {error}": "Coś poszło nie tak: {error}",
  "Speaking and listening work offline.": "Mówienie i słuchanie działają offline.",
  "Speaking…": "Odczytywanie…",
  "Spectrograms, phonemes and pitch": "Spektrogramy, fonemy i wysokość głosu",
  "Speech is coded on this device, and nothing leaves it.":
    "Mowa jest kodowana na tym urządzeniu i nic go nie opuszcza.",
  "Speech that fits a text message": "Mowa, która mieści się w SMS-ie",
  Speed: "Tempo",
  "Spoken text": "Odczytany tekst",
  Stop: "Zatrzymaj",
  "Tap Share, and then Add to Home Screen.": "Stuknij „Udostępnij”, a potem „Do ekranu początkowego”.",
  "Text message (SMS)": "Wiadomość tekstowa (SMS)",
  "That file cannot be read as sound. It may be damaged. Choose a WAV or an MP3, or record here.":
    "Tego pliku nie da się odczytać jako dźwięku. Może być uszkodzony. Wybierz WAV lub MP3 albo nagraj tutaj.",
  "That is not a web address.": "To nie jest adres internetowy.",
  "That is too long for this page. Use under ten minutes.":
    "To za długie dla tej strony. Zmieść się w dziesięciu minutach.",
  "That is too long or too large. Use a shorter one.": "To jest za długie lub za duże. Użyj czegoś krótszego.",
  "That is too much to read at once. Give it in smaller parts.": "To za dużo naraz. Podziel to na mniejsze części.",
  "That text cannot be spoken. Use English words.": "Tego tekstu nie da się wypowiedzieć. Użyj angielskich słów.",
  "That voice cannot be used. Choose another in Settings.": "Nie można użyć tego głosu. Wybierz inny w ustawieniach.",
  "That was made with a newer version of the codec. Ask the sender for the address of their page.":
    "To utworzono nowszą wersją kodeka. Poproś nadawcę o adres jego strony.",
  "That was made with another version of the codec. Ask the sender for the address of their page.":
    "To utworzono inną wersją kodeka. Poproś nadawcę o adres jego strony.",
  "The address leaves too little room in the packets. Use a shorter one, or send without links.":
    "Adres zostawia za mało miejsca w pakietach. Użyj krótszego lub wyślij bez linków.",
  "The API key was refused. Enter it again.": "Klucz API został odrzucony. Wpisz go ponownie.",
  "The beginning is missing.": "Brakuje początku.",
  "The browser did not give the clipboard. Paste into the box instead.":
    "Przeglądarka nie udostępniła schowka. Wklej tekst w pole.",
  "The browser lets this page keep nothing. Save any message that you need before you leave.":
    "Przeglądarka nie pozwala tej stronie niczego przechowywać. Zapisz potrzebne wiadomości przed wyjściem.",
  "The browser refused to share it. Use the button beside Share.":
    "Przeglądarka odmówiła udostępnienia. Użyj przycisku obok.",
  "The browser would not copy it for you. Select all of it, and copy it yourself.":
    "Przeglądarka nie pozwoliła skopiować. Zaznacz całość i skopiuj samodzielnie.",
  "The clipboard holds no text. Copy a packet first: it is a line that starts with %.":
    "W schowku nie ma tekstu. Najpierw skopiuj pakiet: to wiersz zaczynający się od %.",
  "The codec failed in this browser. Update the browser, or use another. ({detail})":
    "Kodek nie zadziałał w tej przeglądarce. Zaktualizuj ją lub użyj innej. ({detail})",
  "The codec reports a problem.": "Kodek zgłasza problem.",
  "The download has stopped. It will go on from there when the network is back.":
    "Pobieranie zostało przerwane. Ruszy dalej, gdy wróci sieć.",
  "The end is missing, from packet {first}.": "Brakuje końca, od pakietu {first}.",
  "The end is missing.": "Brakuje końca.",
  "The file has {size} bytes, and the service takes at most {most}. Use a smaller one.":
    "Plik ma {size} B, a usługa przyjmuje najwyżej {most} B. Użyj mniejszego.",
  "The message is complete.": "Wiadomość jest kompletna.",
  "The message is not complete yet.": "Wiadomość nie jest jeszcze kompletna.",
  "The microphone cannot be opened. Close the program that is using it.":
    "Nie można włączyć mikrofonu. Zamknij program, który go używa.",
  "The microphone cannot be opened: {error}": "Nie można włączyć mikrofonu: {error}",
  "The microphone is blocked. Allow it in the browser's settings for this site.":
    "Mikrofon jest zablokowany. Zezwól na niego w ustawieniach przeglądarki dla tej witryny.",
  "The microphone was lost, so the recording stopped early. Listen to its end.":
    "Mikrofon został odłączony, więc nagranie skończyło się wcześniej. Odsłuchaj jego koniec.",
  "The page was closed while recording. This is what had been said by then.":
    "Strona została zamknięta podczas nagrywania. Oto, co powiedziano do tej chwili.",
  "The phonemes that were sent, in IPA": "Wysłane fonemy, w zapisie IPA",
  "The recording is cut short. Listen to its end.": "Nagranie jest ucięte. Odsłuchaj jego koniec.",
  "The recording stopped at the limit of two minutes. Record the rest as another message.":
    "Nagranie zatrzymało się po limicie dwóch minut. Resztę nagraj jako kolejną wiadomość.",
  "The service answered with status {status}.": "Usługa odpowiedziała kodem {status}.",
  "The service at {address} did not answer. Check that it is running.":
    "Usługa pod adresem {address} nie odpowiada. Sprawdź, czy działa.",
  "The service is busy. Try again in a moment.": "Usługa jest zajęta. Spróbuj za chwilę.",
  "The speech from {start} to {end} s is missing.": "Brakuje mowy od {start} do {end} s.",
  "The web address of this page, for sending packets as links": "Adres tej strony, do wysyłania pakietów jako linków",
  "There is no microphone. Connect one.": "Brak mikrofonu. Podłącz go.",
  "There is no packet in that. A packet is a line that starts with %: copy the whole line.":
    "Nie ma w tym pakietu. Pakiet to wiersz zaczynający się od %: skopiuj cały wiersz.",
  "There is no room for the words in writing, so only the speech is sent.":
    "Nie ma miejsca na tekst, więc wysyłana jest tylko mowa.",
  "There is not enough memory. Close other apps.": "Za mało pamięci. Zamknij inne aplikacje.",
  "These packets cannot be played alone. Paste more of the message.":
    "Samych tych pakietów nie da się odtworzyć. Wklej więcej części wiadomości.",
  "This browser cannot edit that recording. Type the words instead.":
    "Ta przeglądarka nie może edytować tego nagrania. Zamiast tego wpisz słowa.",
  "This browser cannot read {format} recordings. Convert it to WAV, MP3 or AAC, or record it here.":
    "Ta przeglądarka nie odczytuje nagrań {format}. Przekonwertuj nagranie na WAV, MP3 lub AAC albo nagraj je tutaj.",
  "This device had no room to keep the recording. Make it again.":
    "Na urządzeniu zabrakło miejsca na nagranie. Nagraj je ponownie.",
  "This device has no room for the download. Free {size} MB.":
    "Na tym urządzeniu brakuje miejsca na pobranie. Zwolnij {size} MB.",
  "This does not fit the packets. Send it another way, or with fewer words or a shorter name.":
    "To nie mieści się w pakietach. Wyślij inną drogą, z mniejszą liczbą słów lub krótszym imieniem.",
  "This file plays messages on this device, and uses no network.":
    "Ten plik odtwarza wiadomości na tym urządzeniu i nie korzysta z sieci.",
  "This is not kept: the device's storage is full or forbidden. Save it, or delete other messages.":
    "Nie zachowano: pamięć urządzenia jest pełna lub zablokowana. Zapisz to do pliku albo usuń inne wiadomości.",
  "This key is sent with each request. The page forgets it when you leave.":
    "Ten klucz jest wysyłany z każdym żądaniem. Strona zapomni go, gdy ją opuścisz.",
  "This needs the rest of the download. Go online, and it will go on.":
    "Potrzebna jest reszta pobieranych danych. Połącz się z internetem, a pobieranie ruszy dalej.",
  "This page can only play messages.": "Ta strona może tylko odtwarzać wiadomości.",
  "This service has no decoder. Set its VOCODER_DECODER_URL to the address of one.":
    "Ta usługa nie ma dekodera. Podaj jego adres w VOCODER_DECODER_URL.",
  "This service has no encoder. Set its VOCODER_ENCODER_URL to the address of one.":
    "Ta usługa nie ma kodera. Podaj jego adres w VOCODER_ENCODER_URL.",
  "This service needs an API key.": "Ta usługa wymaga klucza API.",
  "Those packets belong to {count} message.|Those packets belong to {count} messages.":
    "Te pakiety należą do {count} wiadomości.|Te pakiety należą do {count} wiadomości.|Te pakiety należą do {count} wiadomości.",
  "To work offline, this page must come over HTTPS, outside a private window.":
    "Aby działać offline, ta strona musi być otwarta przez HTTPS, poza oknem prywatnym.",
  Total: "Razem",
  "Transfer vectors": "Wektory przesunięcia",
  "Try again": "Spróbuj ponownie",
  "Type the words": "Wpisz słowa",
  Undo: "Cofnij",
  "Undo the new passage": "Cofnij nowy fragment",
  "Use key": "Użyj klucza",
  "Use these words": "Użyj tych słów",
  "vocoder: speech that fits a text message": "vocoder: mowa, która mieści się w SMS-ie",
  Voice: "Głos",
  "When packets come to you, copy them and press Paste.": "Gdy dostaniesz pakiety, skopiuj je i naciśnij „Wklej”.",
  "Where is it going?": "Którędy wysyłasz?",
  "Where the bits went": "Na co poszły bity",
  You: "Ty",
  "You have that already.": "Już to masz.",
  "You, as {name}": "Ty, jako {name}",
  "Your messages are kept on this device.": "Twoje wiadomości są przechowywane na tym urządzeniu.",
  "Your name or call sign, which is sent with each message":
    "Twoje imię lub znak wywoławczy, wysyłane z każdą wiadomością",
  "Zoom in": "Powiększ",
  "Zoom out": "Pomniejsz",
  "{bitrate} bit/s": "{bitrate} bit/s",
  "{count} byte|{count} bytes": "{count} bajt|{count} bajty|{count} bajtów",
  "{count} passage may be misheard.|{count} passages may be misheard.":
    "{count} fragment mógł zostać źle rozpoznany.|{count} fragmenty mogły zostać źle rozpoznane.|{count} fragmentów mogło zostać źle rozpoznanych.",
  "{gone} of {count} packet sent|{gone} of {count} packets sent":
    "Wysłano {gone} z {count} pakietu|Wysłano {gone} z {count} pakietów|Wysłano {gone} z {count} pakietów",
  "{name} cannot be read. Choose a file, not a folder, that has not moved or changed.":
    "Nie można odczytać {name}. Wybierz plik (nie folder), który nie został przeniesiony ani zmieniony.",
  "{name} is neither a recording nor packets.": "{name} nie zawiera ani nagrania, ani pakietów.",
  "{name} is over {most} MB. Use a smaller file.": "{name} ma ponad {most} MB. Użyj mniejszego pliku.",
  "{seconds} s": "{seconds} s",
  "{time}, in about {count} or {more} packets": "{time}, pakietów: około {count} lub {more}",
  "{time}, in one packet": "{time}, w jednym pakiecie",
  "{time}, stops in {left} s": "{time}, koniec za {left} s",
};
