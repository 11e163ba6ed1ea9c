//! Alphabets, codes and their decoders.

use fastrand::Rng;
use psmc::reference::*;

use crate::support::*;

/// Random codewords come back from up to `radius` errors, and from more only a near codeword does.
pub fn check_decoder(code: &Code, radius: usize, rounds: usize) {
    let mut rng = Rng::with_seed(5);
    let q = code.alphabet().size();
    for round in 0..rounds {
        let message = random_word(&mut rng, &vec![q; code.dimension()]);
        let codeword = code.encode(&message).unwrap();
        assert!(code.information_set().iter().map(|&cell| codeword[cell]).eq(message));
        let errors = radius - round % (radius + 1);
        let read = corrupt(&mut rng, &codeword, q, errors);
        assert_eq!(code.contains(&read), errors == 0);
        assert_eq!(code.decode(&read, radius).as_ref(), Ok(&codeword), "{errors} errors");

        let read = corrupt(&mut rng, &codeword, q, radius + 1);
        match code.decode(&read, radius) {
            Ok(other) => assert!(code.contains(&other) && distance(&other, &read) <= radius),
            Err(error) => assert_eq!(error, Error::Uncorrectable),
        }
    }
}

/// Compares the decoder with a search through all codewords, on every word and at every radius.
fn check_every_word(code: &Code) {
    let all = codewords(&code.generator_matrix().unwrap());
    for read in all_words(&vec![code.alphabet().size(); code.length()]) {
        let nearest = all.iter().min_by_key(|codeword| distance(codeword, &read)).unwrap();
        let errors = distance(nearest, &read);
        assert_eq!(code.contains(&read), errors == 0);
        for radius in 0..=code.radius() {
            let expected = Some(nearest).filter(|_| errors <= radius);
            assert_eq!(code.decode(&read, radius).ok().as_ref(), expected);
        }
    }
}

#[test]
fn every_prime_power_has_reed_solomon_codes() {
    let fields: Vec<Alphabet> = (0..=300).filter_map(|q| Alphabet::field(q).ok()).collect();
    assert_eq!(fields.len(), 70);
    for alphabet in fields.iter().filter(|alphabet| alphabet.size() > 2) {
        assert!(alphabet.is_field());
        let n = alphabet.size() - 1;
        let d = n.min(7);
        let code = Code::bch(&LocatorField::new(alphabet, n).unwrap(), 3, d).unwrap();
        assert_eq!((code.distance(), code.dimension()), (d, n + 1 - d));
        check_decoder(&code, code.radius(), 8);
    }
}

#[test]
fn default_and_given_moduli() {
    // In base 3, 17 is 122: x² + 2x + 2.
    for (q, modulus) in [(4, 0b111), (9, 17), (16, 0x13), (256, 0x11d)] {
        assert_eq!(Alphabet::field_with_modulus(q, modulus), Ok(field(q)));
    }
    assert_eq!(Alphabet::integers(7), Ok(field(7)));
    assert_ne!(Alphabet::integers(4), Ok(field(4)));

    // The modulus of AES is not primitive.
    let aes = Alphabet::field_with_modulus(256, 0x11b).unwrap();
    assert_eq!(Matrix::new(&aes, &[[0x53]]).unwrap().combine(&[0xca]), Ok(vec![1]));
    check_decoder(&Code::bch(&LocatorField::new(&aes, 257).unwrap(), 1, 9).unwrap(), 4, 10);
}

#[test]
fn non_primitive_lengths() {
    let code = Code::bch(&locators(7, 114), 1, 11).unwrap();
    assert_eq!((code.dimension(), code.radius()), (114 - 9 * 3, 5));
    check_decoder(&code, 5, 30);
    for (q, n, first, d) in [(3, 121, 0, 7), (4, 85, 83, 9), (9, 41, 1, 5), (27, 28, 26, 6)] {
        check_decoder(&Code::bch(&locators(q, n), first, d).unwrap(), (d - 1) / 2, 20);
    }
}

#[test]
fn locator_fields_too_large_for_tables() {
    // 2^23, 2^119, 3^20, 4^23, 251^5 and 25^11 elements.
    for (q, n, d) in [(2, 47, 5), (2, 239, 7), (3, 200, 7), (4, 47, 5), (251, 11, 3), (25, 23, 5)] {
        check_decoder(&Code::bch(&locators(q, n), 1, d).unwrap(), (d - 1) / 2, 4);
    }
}

#[test]
fn golay_codes_decode_past_the_bch_bound() {
    for (q, n, bch_bound, d) in [(2, 23, 5, 7), (3, 11, 4, 5)] {
        let code = cyclic(q, n, &[1]);
        assert_eq!(code.distance(), bch_bound);
        let code = code.with_true_distance().unwrap();
        assert_eq!(code.distance(), d);
        check_decoder(&code, d / 2, 100);
    }
}

#[test]
fn matrices_over_large_fields_decode_to_their_distance() {
    let reed_solomon = Code::bch(&locators(256, 255), 1, 9).unwrap().shortened(14).unwrap();
    let code = Code::from_matrix(&reed_solomon.generator_matrix().unwrap()).unwrap();
    assert_eq!((code.dimension(), code.distance()), (6, 9));
    check_decoder(&code, 4, 15);
    check_decoder(&code, 2, 15);
}

#[test]
fn decoders_are_bounded_distance_on_every_word() {
    check_every_word(&cyclic(3, 8, &[1, 2, 4]));
    // Its run of zeros wraps around, and it has zeros outside the run.
    check_every_word(&cyclic(3, 8, &[7, 0, 2]));
    check_every_word(&Code::bch(&locators(2, 15), 1, 7).unwrap().shortened(13).unwrap());
    check_every_word(&Code::bch(&locators(4, 15), 1, 3).unwrap().shortened(6).unwrap());
    check_every_word(&Code::from_matrix(&matrix(3, &["0011121", "0120112"])).unwrap());
    let ring = Alphabet::integers(4).unwrap();
    let code = Code::from_polynomial(&ring, 7, &word("3121")).unwrap();
    check_every_word(&code.shortened(6).unwrap());
}

#[test]
fn schemes_can_be_shared_between_threads() {
    let scheme = Scheme::all_one(&cyclic(3, 8, &[4, 5, 7]), AllOneForm::Plain).unwrap();
    let decode = || scheme.decode(&word("10101102"));
    let message = std::thread::scope(|scope| scope.spawn(decode).join().unwrap());
    assert_eq!(message, Ok(word("1201")));
}
